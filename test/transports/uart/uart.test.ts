import { expect } from 'chai';
import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { filter, firstValueFrom, from, lastValueFrom, scan, Subject } from 'rxjs';
import { door$ } from '../../../lib/door/index.js';
import { createSensor } from '../../../lib/index.js';
import type { Connection } from '../../../lib/link/transport.js';
import { debugHeader } from '../../../transports/uart/debug-header.js';
import { uart } from '../../../transports/uart/index.js';
import { openPty, type Pty } from '../../support/pty.js';
import { errorOf, expectInvalid } from '../errors.js';

describe('UART on a pseudo-terminal', () => {
  let folder: string;
  let path: string;
  let pty: Pty;
  let connections: Connection[];
  let programs: ChildProcess[];
  const heard$ = new Subject<{ bytes: Uint8Array; baudRate: number }>();

  const open = async (options = {}) => {
    const connection = await firstValueFrom(from(uart({ path, ...options }).open()));
    connections.push(connection);
    return connection;
  };

  beforeEach(async () => {
    folder = mkdtempSync(join(tmpdir(), 'r301t-uart-'));
    // The errors must go by the system's words, not by these.
    path = join(folder, 'busy lock not found');
    pty = await openPty(path, (bytes, baudRate) => heard$.next({ bytes, baudRate }));
    connections = [];
    programs = [];
  });
  afterEach(async () => {
    for (const program of programs) program.kill();
    await Promise.all(connections.map((connection) => connection.close()));
    await pty.hangUp();
    rmSync(folder, { recursive: true });
  });

  it('opens at 57600 baud and changes to any speed of the module', async () => {
    const connection = await open();
    const speedOfNextWrite = async () =>
      (await Promise.all([firstValueFrom(heard$), connection.write(Uint8Array.of(1))]))[0].baudRate;
    expect(await speedOfNextWrite()).to.equal(57600);
    await connection.setBaudRate?.(28800);
    expect(await speedOfNextWrite()).to.equal(28800);
  });

  it('writes more than the system buffers, in order, while bytes come in', async () => {
    const connection = await open();
    const echo = heard$.subscribe(({ bytes }) => pty.send(bytes));
    const sent = Buffer.from(Array.from({ length: 300_000 }, (_, i) => i % 251));
    const back = firstValueFrom(
      connection.bytes$.pipe(
        scan((all, chunk) => Buffer.concat([all, chunk]), Buffer.alloc(0)),
        filter((all) => all.length >= sent.length),
      ),
    );
    await Promise.all([connection.write(sent.subarray(0, 200_000)), connection.write(sent.subarray(200_000))]);
    expect((await back).equals(sent)).to.equal(true);
    echo.unsubscribe();
  });

  it('reports an unplug while it is idle', async () => {
    const failure = errorOf((await open()).bytes$);
    await pty.hangUp();
    expect((await failure).code).to.equal('disconnected');
  });

  it('reports an unplug that came before the first read, and fails writes', async () => {
    const connection = await open();
    await pty.hangUp();
    expect((await errorOf(connection.bytes$)).code).to.equal('disconnected');
    expect((await errorOf(connection.write(Uint8Array.of(1)))).code).to.equal('disconnected');
    expect((await errorOf(connection.setBaudRate!(9600))).code).to.equal('disconnected');
  });

  it('offers no touch line, since the port has no modem lines', async () => {
    expect((await open({ touchLine: 'cts' })).touch$).to.equal(undefined);
  });

  it('tells a busy port, a missing one and a path that is no port apart', async () => {
    await open();
    const file = join(folder, 'busy');
    writeFileSync(file, '');
    const errors = await Promise.all([path, `${path}2`, file, folder].map((path) => errorOf(open({ path }))));
    expect(errors.map(({ code, message }) => [code, message])).to.deep.equal([
      ['port-busy', `${path} is already in use.`],
      ['port-not-found', `There is no serial port at ${path}2.`],
      ['port-not-found', `${file} is not a serial port.`],
      ['port-not-found', `${folder} is not a serial port.`],
    ]);
    expect(new Set(errors.map(({ hint }) => hint)).size).to.equal(3);
  });

  it("says of a silent port that it may be a Raspberry Pi 5's debug header, unless it leads to the pins", async () => {
    const link = (name, target) => (symlinkSync(target, join(folder, name)), join(folder, name));
    expect((await open()).whySilent!()).to.equal(undefined);
    const serial0 = link('serial0', path);
    await connections.pop().close();
    expect((await open({ path: serial0 })).whySilent!()).to.match(/Pi 5.*debug header.*\/dev\/ttyAMA0/);

    for (const [device, isHeader] of Object.entries({ ttyAMA10: true, ttyAMA0: false, ttyS0: false })) {
      rmSync(serial0);
      writeFileSync(join(folder, device), '');
      const paths = [link('serial0', device), link(`reader on ${device}`, device)];
      expect(paths.map((one) => debugHeader(one) !== undefined)).to.eql([isHeader, isHeader]);
    }
  });

  /** Starts another program that reads the port. */
  const startReader = async (prepare = '') => {
    const code = `
import fcntl, os, sys, termios
port = os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY)
open('/proc/self/comm', 'w').write('gps-logger')
${prepare}
print(flush=True)
while os.read(port, 64): pass`;
    const reader = spawn('python3', ['-c', code, path]);
    programs.push(reader);
    await once(reader.stdout, 'data');
    return reader;
  };

  it('blames neither itself nor the program that serves the pseudo-terminal', async () => {
    expect((await open()).interference!()).to.equal(undefined);
  });

  it('opens beside a program that reads the port, and names it for as long as it runs', async () => {
    const reader = await startReader();
    const connection = await open();
    expect(connection.interference!()).to.equal(
      `${path} is also open in gps-logger (process ${reader.pid}). Stop what else uses the port, since it can take the module's replies.`,
    );
    reader.kill();
    await once(reader, 'exit');
    expect(connection.interference!()).to.equal(undefined);
  });

  it('knows a login prompt by its controlling terminal, without seeing its open files', async () => {
    const { pid } = await startReader(`
os.setsid()
fcntl.ioctl(port, termios.TIOCSCTTY, 0)
open('/proc/self/comm', 'w').write('agetty')
os.close(port)
port = 0`);
    expect((await open()).interference!()).to.contain(`is a system console, in use by agetty (process ${pid}).`);
  });

  it('names the program that holds the lock', async () => {
    const { pid } = await startReader('fcntl.flock(port, fcntl.LOCK_EX)');
    const { code, hint } = await errorOf(open());
    expect(code).to.equal('port-busy');
    expect(hint).to.contain(`gps-logger (process ${pid})`);
  });

  it('names the program that has the port when it fails', async () => {
    const { pid } = await startReader();
    const connection = await open();
    await connection.close();
    const { code, hint } = await errorOf(connection.write(Uint8Array.of(1)));
    expect(code).to.equal('disconnected');
    expect(hint).to.contain(`gps-logger (process ${pid})`);
  });

  /** Runs code in a process of its own, which has to exit by itself. */
  const run = async (code: string) => {
    const program = `import { uart } from 'r301t/uart'; const path = process.argv[1]; ${code}`;
    const args = ['--input-type=module', '--eval', program, path];
    return (await promisify(execFile)(process.execPath, args, { cwd: join(import.meta.dirname, '../../..') })).stdout;
  };

  it('says how to get permission', async () => {
    const printed = await run(`
      // Root may open anything, and anyone else needs to be shut out.
      if (process.getuid() === 0) process.setuid(65534);
      else (await import('node:fs')).chmodSync(path, 0);
      await uart({ path }).open().catch((error) => console.log(error.code, error.hint));`);
    expect(printed).to.match(/^permission-denied .*dialout/);
  });

  it('refuses to open in a worker thread, where the binding would abort the process', async () => {
    const worker = `
      const { workerData: path, parentPort } = require('node:worker_threads');
      import('r301t/uart')
        .then(({ uart }) => uart({ path }).open())
        .catch(({ code, message }) => parentPort.postMessage(code + ' ' + message));`;
    const printed = await run(`
      const { Worker } = await import('node:worker_threads');
      new Worker(${JSON.stringify(worker)}, { eval: true, workerData: path, execArgv: [] }).on('message', console.log);`);
    expect(printed).to.equal(`unsupported ${path} cannot be opened in a worker thread.\n`);
  });

  for (const runtime of ['Bun', 'Deno']) {
    it(`refuses to open in ${runtime}, which the binding would crash, and a door does not try again`, async () => {
      const port = uart({ path });
      let tries = 0;
      const sensor = createSensor({ name: path, open: () => (tries++, port.open()) });
      process.versions[runtime.toLowerCase()] = '2.0.0';
      try {
        const { code, message, hint } = await errorOf(
          lastValueFrom(door$({ door: 'front', sensor, keepTrying: true })),
        );
        expect([code, message, tries]).to.deep.equal(['unsupported', `${path} cannot be opened in ${runtime}.`, 1]);
        expect(hint).to.include('tcp://');
      } finally {
        Reflect.deleteProperty(process.versions, runtime.toLowerCase());
        await sensor.close();
      }
    });
  }

  it('lets the process exit after a close', async () => {
    const printed = await run(`
      const connection = await uart({ path }).open();
      connection.bytes$.subscribe({ complete: () => console.log('completed') });
      await connection.close();`);
    expect(printed).to.equal('completed\n');
  });
});

describe('the options of uart()', () => {
  for (const [options, message] of [
    [undefined, /must be an object/],
    [{}, /path/],
    [{ path: '' }, /path/],
    [{ path: 'COM3', baudRate: '57600' }, /baudRate/],
    [{ path: 'COM3', touchLine: 'rts' }, /"cts", "dsr", "dcd"/],
  ] as const) {
    it(`refuses ${JSON.stringify(options)}`, () => expectInvalid(() => uart(options as never), message));
  }
});
