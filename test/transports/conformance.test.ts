import { expect } from 'chai';
import { serveOnTcp } from '../../cli/simulation/bridge.js';
import { transportChecks } from '../../integrations/testing/index.js';
import { createSensor, info$, toPromise } from '../../lib/index.js';
import {
  createSimulator,
  simulatedSerialPort,
  simulatedUsbDevice,
  type SimulatorOptions,
} from '../../transports/simulator/index.js';
import { tcp } from '../../transports/tcp/index.js';
import { uart } from '../../transports/uart/index.js';
import { usb, type UsbOptions } from '../../transports/usb/index.js';
import { webSerial } from '../../transports/web-serial/index.js';
import { serveOnPty } from '../support/pty.js';
import { errorOf } from './errors.js';

function conforms(name, setUp) {
  describe(`${name} as a transport`, () => {
    for (const check of transportChecks(({ simulator, options }) => setUp(simulator, options)))
      it(check.name, check.run);

    it('tells a second sensor that the port is busy', async () => {
      const { transport, close } = await setUp(createSimulator({ timing: 'instant' }), {});
      const sensors = [createSensor(transport), createSensor(transport)];
      try {
        await toPromise(info$(sensors[0]));
        expect((await errorOf(info$(sensors[1]))).code).to.equal('port-busy');
      } finally {
        await Promise.all(sensors.map((sensor) => sensor.close()));
        await close?.();
      }
    });
  });
}

/** What an owner has to tell the wrapped modes, since nothing on the wire announces a size. */
function sizesOf({ model = {} }: SimulatorOptions): UsbOptions {
  return {
    templateSize: (model.templateSize ?? 0) > 512 ? model.templateSize : undefined,
    imageSize: model.imageSize === '256x288' ? { width: 256, height: 288 } : undefined,
  };
}

conforms('the simulator', (sim) => ({ transport: sim.transport }));

conforms('UART on a pseudo-terminal', async (sim) => {
  const pty = await serveOnPty(sim);
  return { ...pty, transport: uart({ path: pty.path }) };
});

for (const rfc2217 of [false, true]) {
  conforms(rfc2217 ? 'RFC 2217' : 'TCP', async (sim) => {
    let bridge = await serveOnTcp(sim, 0);
    const port = Number(new URL(bridge.path).port);
    return {
      transport: tcp({ host: '127.0.0.1', port, rfc2217 }),
      unplug: () => (sim.unplug(), bridge.hangUp()),
      plug: async () => void (sim.plug(), (bridge = await serveOnTcp(sim, port))),
      close: () => bridge.hangUp(),
    };
  });
}

conforms('Web Serial', (sim) => ({ transport: webSerial({ port: simulatedSerialPort(sim) }) }));

for (const mode of ['bulk', 'mass-storage', 'control-bulk'] as const) {
  conforms(`USB in ${mode} mode`, (sim, module) => ({
    transport: usb({ device: simulatedUsbDevice(sim, { mode }), ...sizesOf(module) }),
  }));

  conforms(`USB in ${mode} mode, with short reads and no timeouts`, (sim, module) => {
    const device = simulatedUsbDevice(sim, { mode, api: 'webusb', shortReads: true, repeatsReply: false });
    return { transport: usb({ device, ...sizesOf(module) }) };
  });
}
