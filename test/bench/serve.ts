import { equal } from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, openSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { from, map, tap } from 'rxjs';
import { logAdapter } from '../../integrations/log/index.js';
import { Writer } from '../../integrations/log/write.js';
import { door$ } from '../../lib/door/index.js';
import { fileStore } from '../../lib/people/file/index.js';
import { memoryStore } from '../../lib/people/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { rosterOf } from '../mqtt/rosters.js';
import { serveOnPty } from '../support/pty.js';
import { rig } from '../support/rig.js';
import { kB, liveBytes, median, now, within, type Row } from './figures.js';

const MAIN = join(import.meta.dirname, '../../dist/cli/main.js');
const ENTRIES = 1_000_000;
const PRESSES = 15;
const START = Date.parse('2024-01-01T00:00:00Z');

export async function* serve(): AsyncGenerator<Row> {
  const cwd = mkdtempSync(join(tmpdir(), 'r301t-serve-'));
  try {
    fillLog(join(cwd, 'log.db'));
    yield* running(cwd);
    yield await heap(join(cwd, 'presses.db'));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** A thousand days of a thousand presses, by 500 people. */
export function fillLog(path: string): void {
  const writer = new Writer(path);
  for (let first = 0; first < ENTRIES; first += 20_000) {
    writer.append(
      Array.from({ length: 20_000 }, (_, i) => ({
        id: randomUUID(),
        time: new Date(START + 86_400 * (first + i)).toISOString(),
        door: 'front',
        what: 'matched',
        person: { id: `p${i % 500}`, name: `Person ${i % 500}` },
        slot: i % 500,
        score: 100,
      })),
    );
  }
  writer.close();
}

/** The built command, with a paced simulator behind a pseudo-terminal. */
async function* running(cwd: string): AsyncGenerator<Row> {
  const r301t = (...args: string[]) =>
    spawn(process.execPath, [MAIN, ...args], { cwd, stdio: ['ignore', 'pipe', 'inherit'] });
  await fileStore(join(cwd, 'p.json'), { create: true }).update(() => rosterOf('ann'));
  const sim = createSimulator({ enrolled: ['ann'] });
  let answeredAt: number;
  const timed = (connection) => ({
    ...connection,
    bytes$: connection.bytes$.pipe(tap(({ length }) => length > 30 && (answeredAt = now()))),
  });
  const transport = { open: () => from(sim.transport.open()).pipe(map(timed)) };
  const served = await serveOnPty({ ...sim, transport } as never);
  execFileSync('mkfifo', ['relay'], { cwd });
  const relay = new Socket({ fd: openSync(join(cwd, 'relay'), 'r+'), writable: false });
  const door = r301t(
    ...`serve --door front --people p.json --log log.db --port ${served.path} --unlock`.split(' '),
    'echo >relay',
  );
  await once(door.stdout, 'data');
  door.stdout.resume();
  const unlockTime = async () => {
    const times = [];
    while (times.length < PRESSES) {
      await sleep(300);
      sim.person.press('ann');
      await once(relay, 'data');
      times.push(now() - answeredAt);
      sim.person.lift();
    }
    return median(times);
  };
  try {
    yield within('Last answer to the unlock command, with a log of a million entries', await unlockTime(), 10);

    for (const [what, ...flags] of [
      ['one day', '--since', '2026-06-01', '--until', '2026-06-01'],
      ['one person', '--person', 'person 7'],
    ]) {
      const times = [];
      while (times.length < 5) {
        const [start, query] = [now(), r301t('log', '--log', 'log.db', ...flags)];
        await once(query.stdout, 'data');
        times.push(now() - start);
        await once(query.stdout.resume(), 'end');
      }
      yield within(`First line of a query for ${what}`, median(times), 300);
    }

    const peakOf = async (...flags: string[]) => {
      const all = r301t('log', '--log', 'log.db', '--csv', ...flags);
      const counter = spawn('wc', ['-l'], { stdio: [all.stdout, 'ignore', 'inherit'] });
      let peak = 0;
      for (; all.exitCode === null; await sleep(100))
        peak =
          1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${all.pid}/status`, 'utf8'))?.[1] ?? peak / 1024);
      counter.kill();
      equal(all.exitCode, 0);
      return peak;
    };
    const quarter = await peakOf('--until', '2024-09-07');
    let exporting = true;
    const meanwhile = unlockTime().finally(() => (exporting = false));
    let whole: number;
    do whole = await peakOf();
    while (exporting);
    yield {
      name: 'Peak memory of an export, from a quarter of the log to all of it',
      figure: `${(whole / quarter).toFixed(2)} ×, ${Math.round(quarter / 1e6)} MB to ${Math.round(whole / 1e6)} MB`,
      target: '≤ 1.25 ×',
      pass: whole <= 1.25 * quarter,
    };
    yield within('Last answer to the unlock command, during that export', await meanwhile, 10);

    await sleep(5000);
    const [used, written, start] = [processorTime(door.pid), writesOf(door.pid, cwd), now()];
    await sleep(20_000);
    const share = (100 * (processorTime(door.pid) - used)) / (now() - start);
    yield { name: 'A waiting door', figure: `${share.toFixed(2)}% of a core`, target: '< 3%', pass: share < 3 };
    const hasWritten = writesOf(door.pid, cwd) !== written;
    yield {
      name: "A waiting door's writes to its disk",
      figure: hasWritten ? 'some' : 'none',
      target: 'none',
      pass: !hasWritten,
    };
  } finally {
    door.kill();
    await once(door, 'close');
    relay.destroy();
    await served.close();
  }
}

/** The kernel's count, and the times of the files, since not every file system is counted. */
function writesOf(pid: number, folder: string): string {
  const times = readdirSync(folder).map((name) => statSync(join(folder, name)).mtimeMs);
  return `${/^write_bytes.*/m.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))} ${times}`;
}

/** In milliseconds, on all threads. */
function processorTime(pid: number): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ').slice(13, 15);
  return 10 * (Number(user) + Number(system));
}

/** On virtual time, with a real log. */
async function heap(path: string): Promise<Row> {
  const { sim, sensor, advance, log, states } = rig({ enrolled: ['ann'] });
  let matches = 0;
  const options = { door: 'front', sensor, store: memoryStore(rosterOf('ann')), unlock: () => (matches++, []) };
  const door = door$(options, logAdapter({ file: path })).subscribe();
  advance(2000);
  const press = async (count: number) => {
    for (const end = matches + count; matches < end;) {
      sim.person.tap('ann', 600);
      advance(900);
      log.length = states.length = 0;
      if (matches % 20 === 0) await breathe();
    }
    await sleep(500);
  };
  await press(10_000);
  // Compiled code lives on the heap too.
  setFlagsFromString('--no-opt --no-sparkplug');
  const before = liveBytes();
  await press(100_000);
  const grown = liveBytes() - before;
  door.unsubscribe();
  return { name: 'Heap growth over 100,000 presses', figure: kB(grown), target: '< 250.0 kB', pass: grown < 250_000 };
}
