import { expect } from 'chai';
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { filter, firstValueFrom, from, scan, Subject } from 'rxjs';
import type { Connection } from '../../../lib/link/transport.js';
import { uart } from '../../../transports/uart/index.js';
import { openPty, type Pty } from '../../support/pty.js';
import { errorOf, expectInvalid } from '../errors.js';

describe('UART on a pseudo-terminal', () => {
  let folder: string;
  let path: string;
  let pty: Pty;
  let connections: Connection[];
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
  });
  afterEach(async () => {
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

  /** Runs code in a process of its own, which has to exit by itself. */
  const run = async (code: string) => {
    const program = `import { uart } from './transports/uart/index.ts'; const path = process.argv[1]; ${code}`;
    const args = ['--import', 'tsx', '--input-type=module', '--eval', program, path];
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
