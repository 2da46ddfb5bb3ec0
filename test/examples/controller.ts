import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

export interface Controller {
  /** Resolves at the next line of output that holds the text. */
  prints(text: string): Promise<void>;
  /** Sends the signal, if any, and resolves when the process has gone. */
  ends(signal?: NodeJS.Signals): Promise<{ status: number | null; relay: string[]; stderr: string }>;
}

/** Runs the door controller as its user would. */
export function startController(args: string[], env: NodeJS.ProcessEnv = {}): Controller {
  const child = spawn(process.execPath, ['examples/node-events/main.js', ...args], { env });
  const closed = once(child, 'close');
  const output = createInterface(child.stdout);
  const lines = output[Symbol.asyncIterator]();
  const relay: string[] = [];
  let stderr = '';
  output.on('line', (line) => relay.push(...(/^relay: (on|off)/.exec(line)?.slice(1) ?? [])));
  child.stderr.on('data', (chunk) => (stderr += chunk));

  return {
    async prints(text) {
      for (let line = await lines.next(); !line.done; line = await lines.next()) if (line.value.includes(text)) return;
      throw new Error(`The controller ended without printing ${text}.\n${stderr}`);
    },
    async ends(signal) {
      if (signal) child.kill(signal);
      const [status] = await closed;
      return { status, relay, stderr };
    },
  };
}
