import { expect } from 'chai';
import { filter, firstValueFrom, from, lastValueFrom } from 'rxjs';
import { configure$, createSensor, identify$, info$ } from '../../../lib/index.js';
import { createSimulator, simulatedSerialPort } from '../../../transports/simulator/index.js';
import { webSerial } from '../../../transports/web-serial/index.js';
import { errorOf, expectInvalid } from '../errors.js';

describe('Web Serial', () => {
  const setUp = () => {
    const sim = createSimulator({ timing: 'instant', enrolled: ['ann'] });
    const port = simulatedSerialPort(sim);
    const transport = webSerial({ port });
    return { sim, port, transport, sensor: createSensor(transport) };
  };

  it('leaves the port closed and its streams unlocked', async () => {
    const { port, sensor } = setUp();
    await lastValueFrom(info$(sensor));
    const streams = [port.readable, port.writable];
    await sensor.close();
    for (const stream of streams) expect(stream).to.have.property('locked', false);
    expect([port.readable, port.writable]).to.deep.equal([null, null]);
  });

  for (const error of ['FramingError', 'BufferOverrunError', 'ParityError', 'BreakError'] as const) {
    it(`stays connected through a ${error} at every command`, async () => {
      const { sim, port, sensor } = setUp();
      const states: string[] = [];
      sensor.state$.subscribe((state) => states.push(state));
      sim.log$.pipe(filter(({ type }) => type === 'command')).subscribe(() => port.raise(error));
      expect(await lastValueFrom(identify$(sensor).pipe(sim.person.follow('ann')))).to.include({ type: 'matched' });
      await sensor.close();
      expect(states).to.deep.equal(['idle', 'connecting', 'ready', 'closed']);
    });
  }

  it('follows a change of baud rate by reopening the port', async () => {
    const { sim, sensor } = setUp();
    await lastValueFrom(configure$(sensor, { baudRate: 115200 }));
    expect(sim.settings.baudRate).to.equal(115200);
    expect(await lastValueFrom(info$(sensor))).to.include({ baudRate: 115200 });
    await sensor.close();
  });

  it('is lost if the port does not reopen at the new speed', async () => {
    const { port, transport } = setUp();
    const connection = await firstValueFrom(from(transport.open()));
    port.open = () => Promise.reject(new DOMException('Failed to open serial port.', 'NetworkError'));
    await Promise.all([errorOf(connection.bytes$), errorOf(connection.setBaudRate!(9600))]);
    await connection.close();
    expect(port.readable).to.equal(null);
  });

  it('does not spin on a port that keeps offering its failed stream', async () => {
    const readable = new ReadableStream({ start: (stream) => stream.error(new DOMException('', 'FramingError')) });
    const port = { readable, writable: new WritableStream(), open: async () => {}, close: async () => {} };
    const connection = await firstValueFrom(from(webSerial({ port }).open()));
    expect((await errorOf(connection.bytes$)).code).to.equal('disconnected');
  });

  it('closes while a write is stuck', async () => {
    let closed = false;
    const writable = new WritableStream({ write: () => new Promise(() => {}) });
    const port = {
      readable: new ReadableStream(),
      writable,
      open: async () => {},
      close: async () => void (closed = true),
    };
    const connection = await firstValueFrom(from(webSerial({ port }).open()));
    connection.write(Uint8Array.of(1));
    await connection.close();
    expect([closed, writable.locked]).to.deep.equal([true, false]);
  });

  for (const [name, connected, code] of [
    ['InvalidStateError', true, 'port-busy'],
    ['NetworkError', true, 'port-busy'],
    ['NetworkError', false, 'port-not-found'],
    ['SecurityError', true, 'permission-denied'],
  ] as const) {
    it(`takes ${name} from a port that is ${connected ? 'in' : 'out'} for ${code}`, async () => {
      const open = () => Promise.reject(new DOMException('No.', name));
      const port = { connected, readable: null, writable: null, open, close: async () => {} };
      expect((await errorOf(webSerial({ port }).open())).code).to.equal(code);
    });
  }

  it("asks the user's function for the port on each connection", async () => {
    const ports = [undefined, setUp().port];
    const sensor = createSensor(webSerial({ port: async () => ports.shift() }));
    expect((await errorOf(info$(sensor))).code).to.equal('port-not-found');
    expect(await lastValueFrom(info$(sensor))).to.include({ templateCount: 1 });
    await sensor.close();
  });

  it('refuses bad options', () => {
    expectInvalid(() => webSerial({ port: Promise.resolve() } as never), /Web Serial port/);
    expectInvalid(() => webSerial({ port: setUp().port, baudRate: 0 }), /baudRate/);
  });
});
