import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { firstValueFrom, from, noop } from 'rxjs';
import type { Simulator } from '../../transports/simulator/index.js';

const HEADER_BYTES = 6;

/** A pseudo-terminal whose far end is ours. */
export interface Pty {
  /** Sends bytes to whoever has the port open. */
  send(bytes: Uint8Array): void;
  /** Closes the far end and removes the path, as pulling an adapter does. */
  hangUp(): Promise<void>;
}

/** Makes a pseudo-terminal at `path`. `heard` gets what is written to it, and the speed that the writer has set. */
export async function openPty(path: string, heard: (bytes: Uint8Array, baudRate: number) => void = noop): Promise<Pty> {
  const relay = spawn('python3', [join(import.meta.dirname, 'pty-relay.py'), path], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(relay, 'close');
  relay.stdin.on('error', noop);

  await new Promise<void>((ready, fail) => {
    exited.then(() => fail(new Error('python3 could not make a pseudo-terminal.')), fail);
    let unread = Buffer.alloc(0);
    relay.stdout.on('data', (chunk: Buffer) => {
      unread = Buffer.concat([unread, chunk]);
      while (unread.length >= HEADER_BYTES) {
        const end = HEADER_BYTES + unread.readUInt16BE(4);
        if (unread.length < end) break;
        if (end === HEADER_BYTES) ready();
        else heard(new Uint8Array(unread.subarray(HEADER_BYTES, end)), unread.readUInt32BE(0));
        unread = unread.subarray(end);
      }
    });
  });

  return {
    send: (bytes) => void relay.stdin.write(bytes),
    hangUp: async () => {
      relay.stdin.end();
      await exited;
    },
  };
}

/** A simulator on a pseudo-terminal. */
export interface ServedSimulator {
  /** For `uart({ path })` or `--port`. It stays the same across a replug. */
  readonly path: string;
  /** Pulls the adapter: the port hangs up, its path goes and the module loses power. */
  unplug(): Promise<void>;
  plug(): Promise<void>;
  close(): Promise<void>;
}

/** Serves a simulator's serial port. The module understands only a host that has set the right baud rate. */
export async function serveOnPty(sim: Simulator): Promise<ServedSimulator> {
  const folder = mkdtempSync(join(tmpdir(), 'r301t-pty-'));
  const path = join(folder, 'tty');

  const attach = async () => {
    const connection = await firstValueFrom(from(sim.transport.open()));
    const pty = await openPty(path, (bytes, baudRate) => {
      connection.setBaudRate?.(baudRate);
      connection.write(bytes);
    });
    connection.bytes$.subscribe({ next: pty.send, error: noop });
    return () => {
      connection.close();
      return pty.hangUp();
    };
  };

  let detach = await attach();
  return {
    path,
    unplug: () => {
      sim.unplug();
      return detach();
    },
    plug: async () => {
      sim.plug();
      detach = await attach();
    },
    close: async () => {
      await detach();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
