import { expect } from 'chai';
import { filter, firstValueFrom, from, lastValueFrom, take, toArray } from 'rxjs';
import { configure$, createSensor, identify$, info$ } from '../../../lib/index.js';
import { framePackets } from '../../../lib/protocol/frame-packets.js';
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

  it('refuses a rate that the adapter lacks, and carries on at the old one', async () => {
    const { port, transport } = setUp();
    const { open } = port;
    port.open = (options) =>
      options.baudRate === 28800
        ? Promise.reject(new DOMException('Failed to open serial port.', 'NetworkError'))
        : open(options);
    const connection = await firstValueFrom(from(transport.open()));
    const ask = async () => {
      const templeteNum = Buffer.from('ef01ffffffff0100031d0021', 'hex');
      const reply = firstValueFrom(connection.bytes$.pipe(framePackets()));
      await connection.write(templeteNum);
      return [...(await reply).payload];
    };
    expect((await errorOf(connection.setBaudRate!(28800))).code).to.equal('unsupported');
    expect(await ask()).to.deep.equal([0, 0, 1]);
    await connection.setBaudRate!(57600);
    expect(await ask()).to.deep.equal([0, 0, 1]);
    await connection.close();
  });

  /** Opens a port whose reads give these bytes and errors in turn, with a new stream after each error. */
  const openFailing = (reads: (number | string)[]) => {
    const pull = (stream: ReadableStreamDefaultController<Uint8Array>) => {
      const read = reads.shift();
      if (typeof read === 'number') stream.enqueue(Uint8Array.of(read));
      if (typeof read !== 'string') return;
      stream.error(new DOMException('The read failed.', read));
      port.readable = renew();
    };
    const renew = () => new ReadableStream({ pull }, { highWaterMark: 0 });
    const port = { readable: renew(), writable: new WritableStream(), open: async () => {}, close: async () => {} };
    return firstValueFrom(from(webSerial({ port }).open()));
  };
  const times = (count: number, error: string) => Array<string>(count).fill(error);

  it('is lost after five reads in a row that fail with UnknownError', async () => {
    const reads = times(100, 'UnknownError');
    const connection = await openFailing(reads);
    expect((await errorOf(connection.bytes$)).code).to.equal('disconnected');
    expect(reads).to.have.length(95);
  });

  it('reads on through UnknownErrors that have bytes between them', async () => {
    const connection = await openFailing([1, 2, 3].flatMap((byte) => [...times(4, 'UnknownError'), byte]));
    const chunks = await firstValueFrom(connection.bytes$.pipe(take(3), toArray()));
    expect(chunks.map(([byte]) => byte)).to.deep.equal([1, 2, 3]);
    await connection.close();
  });

  it('reads on through a run of line errors, and lets the page run meanwhile', async () => {
    const reads = [...times(20, 'FramingError'), 7];
    const connection = await openFailing(reads);
    const leftAtNextTask = new Promise((resolve) => setImmediate(() => resolve(reads.length)));
    expect(await firstValueFrom(connection.bytes$)).to.deep.equal(Uint8Array.of(7));
    expect(await leftAtNextTask).to.be.above(0);
    await connection.close();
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
