import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { noop } from 'rxjs';
import { openPty as openLinkedPty, type Listener, type Pty } from '../../cli/simulation/pty.js';
import { serve } from '../../cli/simulation/serve.js';
import type { Simulator } from '../../transports/simulator/index.js';

export type { Pty };

/** Makes a pseudo-terminal at `path`. `heard` gets what is written to it, and the speed that the writer has set. */
export function openPty(path: string, heard: Listener = noop): Promise<Pty> {
  return openLinkedPty(heard, path);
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
  let port = await serve(sim, path);
  return {
    path,
    unplug: () => {
      sim.unplug();
      return port.hangUp();
    },
    plug: async () => {
      sim.plug();
      port = await serve(sim, path);
    },
    close: async () => {
      await port.hangUp();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
