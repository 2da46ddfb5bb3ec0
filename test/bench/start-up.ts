import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openPty } from '../support/pty.js';
import { median, now, type Row } from './figures.js';

const MAIN = join(import.meta.dirname, '../../dist/cli/main.js');
const ROUNDS = 21;
const TARGET = 2.5;

export async function* startUp(): AsyncGenerator<Row> {
  yield await measure('From starting `r301t identify` to its first byte on the wire', process.env);
  // A variable such as NODE_EXTRA_CA_CERTS slows every start of Node alike, which flatters the ratio.
  yield { ...(await measure('The same with an empty environment', {})), target: `aim: ≤ ${TARGET} ×`, aim: true };
}

async function measure(name: string, env: NodeJS.ProcessEnv): Promise<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'r301t-start-up-'));
  const bare: number[] = [];
  const ours: number[] = [];
  try {
    // In turns, so that a busy moment slows both.
    for (let round = 0; round < ROUNDS; round++) {
      bare.push(await bareNode(env));
      ours.push(await untilFirstByte(env, join(folder, `tty${round}`)));
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const ratio = median(ours) / median(bare);
  return {
    name,
    figure: `${median(ours).toFixed(0)} ms, ${ratio.toFixed(2)} × the ${median(bare).toFixed(0)} ms of \`node -e 0\``,
    target: `≤ ${TARGET} ×`,
    pass: ratio <= TARGET,
  };
}

function node(env: NodeJS.ProcessEnv, ...args: string[]) {
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'ignore', 'inherit'] });
  return { child, exited: once(child, 'exit') };
}

async function bareNode(env: NodeJS.ProcessEnv): Promise<number> {
  const start = now();
  await node(env, '-e', '0').exited;
  return now() - start;
}

async function untilFirstByte(env: NodeJS.ProcessEnv, path: string): Promise<number> {
  let heardAt: number | undefined;
  const pty = await openPty(path, () => {
    heardAt ??= now();
    child.kill('SIGKILL');
  });
  const start = now();
  const { child, exited } = node(env, MAIN, 'identify', '--port', path, '--json');
  await exited;
  await pty.hangUp();
  if (heardAt === undefined) throw new Error('The command ended before it sent a byte.');
  return heardAt - start;
}
