import { spawn } from 'node:child_process';
import { rm, symlink } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { noop } from 'rxjs';
import { SensorError } from '../../lib/index.js';
import { systemCode } from '../failure.js';
import { cannot } from '../files/problem.js';
import { PTY_RELAY } from './pty-relay.js';

/** A pseudo-terminal whose far end is ours. */
export interface Pty {
  /** What to open as a serial port. */
  readonly path: string;
  /** Resolves when the port is gone, for whatever reason. */
  readonly gone: Promise<void>;
  /** Sends bytes to whoever has the port open. */
  send(bytes: Uint8Array): void;
  /** Closes the far end and removes the path, as pulling an adapter does. */
  hangUp(): Promise<void>;
}

/** Gets what is written to the port, and the speed that the writer has set. */
export type Listener = (bytes: Uint8Array, baudRate: number) => void;

/** Makes a pseudo-terminal. With `link`, that is its path. */
export async function openPty(heard: Listener, link?: string): Promise<Pty> {
  // Its own session keeps Ctrl-C from it. -I and -S keep out the working folder's files and installed packages.
  const relay = spawn('python3', ['-I', '-S', '-c', PTY_RELAY], { detached: true });
  const gone = new Promise<void>((resolve) => relay.once('close', () => resolve()));
  let complaint = '';
  relay.stderr.setEncoding('utf8').on('data', (text: string) => (complaint += text));
  relay.stdin.on('error', noop);

  const device = await new Promise<string>((resolve, reject) => {
    createInterface(relay.stdout).on('line', (line) => {
      const [first = '', hex] = line.split(' ');
      if (hex === undefined) resolve(first);
      else heard(new Uint8Array(Buffer.from(hex, 'hex')), Number(first));
    });
    relay.once('error', (error) => reject(noPty(systemCode(error) === 'ENOENT' ? 'it was not found' : error.message)));
    relay.once('close', () => reject(noPty(complaint.trim().split('\n').at(-1) || 'it ended at once')));
  });

  const stop = (): Promise<void> => {
    relay.stdin.end();
    return gone;
  };
  const pty = { path: device, gone, send: (bytes: Uint8Array) => void relay.stdin.write(bytes), hangUp: stop };
  if (link === undefined) return pty;

  await symlink(device, link).catch(async (error: unknown) => {
    await stop();
    cannot('write', link)(error);
  });
  const unlinked = gone.then(() => rm(link, { force: true }));
  return { ...pty, path: link, hangUp: () => stop().then(() => unlinked) };
}

function noPty(reason: string): SensorError {
  return new SensorError('unsupported', `A pseudo-terminal needs python3, which failed: ${reason}.`, {
    hint: 'Install Python 3, on Linux, macOS or WSL. The other commands need none to run with --sim.',
  });
}
