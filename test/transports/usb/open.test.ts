import { expect } from 'chai';
import { firstValueFrom, from } from 'rxjs';
import { usb as bus } from 'usb';
import { listUsbModules, usb } from '../../../transports/usb/index.js';
import { errorOf, expectInvalid } from '../errors.js';
import { scriptedDevice } from './script.js';

const open = (options?: Parameters<typeof usb>[0]) => firstValueFrom(from(usb(options).open()));

describe('finding a USB module', () => {
  const connect = (...devices: object[]) => Object.assign(bus, { getDevices: async () => devices });
  const plugged = (mode: Parameters<typeof scriptedDevice>[0], port: number, traits = {}) => {
    const { device, log } = scriptedDevice(mode);
    return Object.assign(device, { log, bus: '900', ports: [port], serialNumber: `S${port}` }, traits);
  };
  afterEach(() => Reflect.deleteProperty(bus, 'getDevices'));

  it('takes the one with known ids, and leaves every other device alone', async () => {
    const [common, module] = [
      plugged('mass-storage', 1, { vendorId: 0x0483, productId: 0x5720 }),
      plugged('control-bulk', 2),
    ];
    connect(common, module);
    await (await open()).close();
    expect([common.log, module.log]).to.deep.equal([[], ['open', 'claim 0', 'release 0', 'close']]);
  });

  for (const options of [{ vendorId: 0x0453, productId: 0x9005 }, { serialNumber: 'S2' }, { location: '900-2' }]) {
    it(`picks one of several by ${Object.keys(options).join(' and ')}`, async () => {
      const [other, wanted] = [plugged('mass-storage', 1), plugged('control-bulk', 2)];
      connect(other, wanted);
      await (await open(options)).close();
      expect([other.log.length, wanted.log[0]]).to.deep.equal([0, 'open']);
    });
  }

  it('lists known modules without touching them', async () => {
    const module = plugged('mass-storage', 1);
    connect(module, plugged('bulk', 2));
    const [only, ...others] = await listUsbModules();
    expect(only).to.include({ vendorId: 0x2109, productId: 0x7638, mode: 'mass-storage', location: '900-1' });
    expect([others, module.log]).to.deep.equal([[], []]);
  });

  it('says so when there is no bus, and lists nothing', async () => {
    Object.assign(bus, { getDevices: () => Promise.reject(new Error('no such directory')) });
    expect(await errorOf(open())).to.include({ code: 'port-not-found', message: 'This system shows no USB bus.' });
    expect(await listUsbModules()).to.deep.equal([]);
  });

  it('says what it looked for when there is no module', async () => {
    connect(plugged('bulk', 1));
    const error = await errorOf(open({ vendorId: 0x1234, productId: 0xabcd }));
    expect(error).to.include({ code: 'port-not-found', message: 'No USB module with ids 1234:abcd was found.' });
  });

  it('will not guess between several', async () => {
    connect(plugged('mass-storage', 1), plugged('control-bulk', 2));
    const { code, message } = await errorOf(open());
    expect(code).to.equal('invalid-argument');
    expect(message).to.contain('2109:7638 at 900-1, 0453:9005 at 900-2');
  });

  it("asks the user's function for the device on each connection", async () => {
    const devices = [undefined, scriptedDevice('control-bulk').device];
    const transport = usb({ device: async () => devices.shift() });
    expect((await errorOf(transport.open())).code).to.equal('port-not-found');
    await (await firstValueFrom(from(transport.open()))).close();
  });
});

describe('claiming a USB module', () => {
  it('gives the udev rule when it is not allowed to', async () => {
    const { device } = scriptedDevice('mass-storage');
    device.open = () => Promise.reject(new DOMException('Access denied.', 'SecurityError'));
    const { code, hint } = await errorOf(open({ device }));
    expect(code).to.equal('permission-denied');
    expect(hint).to.contain('ATTR{idVendor}=="2109", ATTR{idProduct}=="7638"');
  });

  it('closes a device whose interface is taken, and does not steal it', async () => {
    const { device, log } = scriptedDevice('mass-storage');
    device.claimInterface = () => Promise.reject(new DOMException('Unable to claim interface.', 'NetworkError'));
    device.detachKernelDriver = async () => void log.push('detach');
    expect((await errorOf(open({ device }))).code).to.equal('port-busy');
    expect(log).to.deep.equal(['open', 'close']);
  });

  for (const [reason, code, words] of [
    ['incompatible driver is installed for this device', 'port-not-found', /Install WinUSB/],
    ['incompatible driver is installed for this interface', 'port-not-found', /Install WinUSB/],
    ['failed to open device (error 5)', 'port-busy', /Close the program/],
    ['interface is busy (errno 16)', 'port-busy', /Close the program/],
    ['could not open interface for exclusive access (error 0xe00002c5)', 'port-busy', /macOS.*serial adapter/],
    ['device disconnected (errno 19)', 'port-not-found', /no longer connected/],
    ['interface not found (errno 22)', 'port-not-found', /Could not open.*interface not found/],
    ['failed to claim interface (errno 71)', 'port-not-found', /Could not open.*errno 71/],
  ] as const) {
    it(`takes "${reason}" from the usb package for ${code}`, async () => {
      const { device } = scriptedDevice('mass-storage');
      device.claimInterface = () => Promise.reject(new Error(`claimInterface error: ${reason}`));
      const error = await errorOf(open({ device }));
      expect(error.code).to.equal(code);
      expect(`${error.message} ${error.hint}`).to.match(words);
    });
  }

  it('gives one device to one sensor at a time', async () => {
    const { device } = scriptedDevice('control-bulk');
    const first = await open({ device });
    expect((await errorOf(open({ device }))).code).to.equal('port-busy');
    await first.close();
    await (await open({ device })).close();
  });

  it('selects a configuration if none is active', async () => {
    const { device, log } = scriptedDevice('control-bulk');
    const { configuration } = device;
    const selectConfiguration = async (value: number) => {
      log.push(`select ${value}`);
      Object.assign(device, { configuration });
    };
    await open({ device: Object.assign(device, { configuration: null, selectConfiguration }) });
    expect(log).to.deep.equal(['open', 'select 1', 'claim 0']);
  });

  it('selects a configuration where the usb package throws for the lack of one', async () => {
    const { device, log } = scriptedDevice('control-bulk');
    const { configuration } = device;
    device.selectConfiguration = async (value) => void log.push(`select ${value}`);
    Object.defineProperty(device, 'configuration', {
      get: () => {
        if (!log.includes('select 1')) throw new Error('configuration error: device is not configured');
        return configuration;
      },
    });
    await open({ device });
    expect(log).to.deep.equal(['open', 'select 1', 'claim 0']);
  });

  it('gives back a device that lacks the endpoint', async () => {
    const { device, log } = scriptedDevice('bulk');
    expect((await errorOf(open({ device, outEndpoint: 9 }))).message).to.contain('no bulk OUT endpoint 9');
    expect(log.slice(-2)).to.deep.equal(['release 0', 'close']);
  });
});

describe('the options of usb()', () => {
  for (const [options, message] of [
    [null, /must be an object/],
    [{ vendorId: 0x10000, productId: 1 }, /vendorId/],
    [{ vendorId: 1 }, /both/],
    [{ device: {} }, /WebUSB/],
    [{ device: scriptedDevice('bulk').device, serialNumber: 'A' }, /not both/],
    [{ mode: 'hid' }, /mode/],
    [{ inEndpoint: 0x80 }, /inEndpoint/],
    [{ templateSize: 1e9 }, /templateSize/],
    [{ imageSize: { width: 160, height: 160 } }, /192 × 192 or 256 × 288/],
    [{ imageReadParts: 3 }, /imageReadParts/],
  ] as const) {
    it(`refuses a bad one with ${message}`, () => expectInvalid(() => usb(options as never), message));
  }
});
