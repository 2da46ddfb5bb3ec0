import { MockBinding, type MockPortBinding } from '@serialport/binding-mock';
import { expect } from 'chai';
import { existsSync } from 'node:fs';
import { firstValueFrom, from, lastValueFrom, take, tap, toArray } from 'rxjs';
import { SerialPort } from 'serialport';
import { listSerialPorts, uart, type UartOptions } from '../../../transports/uart/index.js';
import { mergePorts } from '../../../transports/uart/list.js';
import { errorOf } from '../errors.js';

describe("UART on serialport's mock binding", () => {
  const { binding } = SerialPort;
  const use = (overrides: object) => Object.assign(SerialPort, { binding: { ...MockBinding, ...overrides } });
  const open = (options?: Partial<UartOptions>) => firstValueFrom(from(uart({ path: 'COM3', ...options }).open()));
  let port: MockPortBinding;

  const openWith = (prepare: () => void, options?: Partial<UartOptions>) => {
    use({
      open: async (settings: Parameters<typeof MockBinding.open>[0]) => {
        port = await MockBinding.open(settings);
        prepare();
        return port;
      },
    });
    return open(options);
  };

  beforeEach(() => MockBinding.createPort('COM3', { manufacturer: 'FTDI', vendorId: '0403', productId: '6001' }));
  afterEach(() => {
    MockBinding.reset();
    Object.assign(SerialPort, { binding });
  });

  it('drops what was waiting before it opened the port', async () => {
    const connection = await openWith(() => port.emitData('stale'));
    port.emitData('fresh');
    expect(Buffer.from(await firstValueFrom(connection.bytes$)).toString()).to.equal('fresh');
    await connection.close();
  });

  for (const touchLine of ['cts', 'dsr', 'dcd'] as const) {
    it(`reports each change of ${touchLine} as the Touch pin`, async () => {
      const lines = { cts: false, dsr: false, dcd: false };
      const connection = await openWith(() => (port.get = async () => ({ ...lines })), { touchLine });
      const flip = tap((level: boolean) => (lines[touchLine] = !level));
      expect(await lastValueFrom(connection.touch$!.pipe(flip, take(3), toArray()))).to.deep.equal([
        false,
        true,
        false,
      ]);
      await connection.close();
    });
  }

  it('stops watching the line when it is closed', async () => {
    const connection = await openWith(() => {}, { touchLine: 'cts' });
    const levels = lastValueFrom(connection.touch$!.pipe(toArray()));
    await firstValueFrom(connection.touch$!);
    await connection.close();
    expect(await levels).to.deep.equal([true]);
  });

  for (const [message, code] of [
    ['Opening COM3: File not found', 'port-not-found'],
    ['Opening COM3: Access denied', 'port-busy'],
    ['Error: Resource busy, cannot open COM3', 'port-busy'],
    ['Opening COM3: Unknown error code 31', 'port-not-found'],
    ['Error: Input/output error setting custom baud rate of 28800', 'port-not-found'],
    ['Error: Invalid argument || while setting custom baud rate of 28800', 'unsupported'],
    ['Error: Invalid argument calling ioctl(.., IOSSIOSPEED, 28800 )', 'unsupported'],
    ['Open (SetCommState): The parameter is incorrect 87', 'unsupported'],
  ]) {
    it(`takes "${message}" for ${code}`, async () => {
      use({ open: () => Promise.reject(new Error(message)) });
      expect((await errorOf(open())).code).to.equal(code);
    });
  }

  for (const [how, refuse] of [
    ['rejects it', () => Promise.reject(new Error('Invalid argument || while setting custom baud rate'))],
    ['silently takes another', (update: MockPortBinding['update']) => update({ baudRate: 9600 })],
  ] as const) {
    it(`refuses a rate and stays at the last one, when the driver ${how}`, async () => {
      const connection = await openWith(() => {
        const update = port.update.bind(port);
        port.update = (settings) => (settings.baudRate === 28800 ? refuse(update) : update(settings));
      });
      await connection.setBaudRate!(115200);
      expect(await errorOf(connection.setBaudRate!(28800))).to.include({
        code: 'unsupported',
        message: 'The adapter on COM3 cannot run at 28800 baud.',
      });
      expect(await port.getBaudRate()).to.deep.equal({ baudRate: 115200 });

      await connection.setBaudRate!(57600);
      await connection.write(Uint8Array.of(7));
      port.emitData('fresh');
      expect(Buffer.from(await firstValueFrom(connection.bytes$)).toString()).to.equal('fresh');
      expect([await port.getBaudRate(), port.lastWrite]).to.deep.equal([{ baudRate: 57600 }, Buffer.of(7)]);
      await connection.close();
    });
  }

  for (const [what, getBaudRate] of [
    ['comes close to it', async () => ({ baudRate: 115384 })],
    ['cannot tell its rate', () => Promise.reject(new Error('getBaudRate is not implemented on darwin'))],
  ] as const) {
    it(`takes a rate when the driver ${what}`, async () => {
      const connection = await openWith(() => (port.getBaudRate = getBaudRate));
      await connection.setBaudRate!(115200);
      expect(port.port.openOpt?.baudRate).to.equal(115200);
      await connection.close();
    });
  }

  it("adds the ports of a board's own driver to those that the binding knows", () => {
    const adapter = { path: '/dev/ttyUSB0', vendorId: 0x0403, productId: 0x6001 };
    const names = 'tty tty1 ttyp0 ttys000 ttyprintk serial ttyS0 ttyUSB0 ttyTHS1 ttymxc2 ttyLP0'.split(' ');
    expect(mergePorts([{ path: '/dev/ttyS0' }, adapter], names)).to.deep.equal([
      adapter,
      ...['ttyLP0', 'ttymxc2', 'ttyS0', 'ttyTHS1'].map((name) => ({ path: `/dev/${name}` })),
    ]);
  });

  it('lists USB adapters first, with their ids as numbers', async () => {
    MockBinding.createPort('COM10');
    MockBinding.createPort('COM2');
    use({});
    const ports = (await listSerialPorts()).filter(({ path }) => path.startsWith('COM'));
    expect(ports.map(({ path }) => path)).to.deep.equal(['COM3', 'COM2', 'COM10']);
    expect(ports[0]).to.include({ manufacturer: 'FTDI', vendorId: 0x0403, productId: 0x6001 });
  });

  it('looks in /dev where udevadm is missing', async () => {
    use({ list: () => Promise.reject(new Error('spawn udevadm ENOENT')) });
    const paths = (await listSerialPorts()).map(({ path }) => path);
    for (const path of ['/dev/ttyS0', '/dev/ttyUSB0']) expect(paths.includes(path)).to.equal(existsSync(path));
    expect(paths).not.to.include('/dev/tty');
  });
});
