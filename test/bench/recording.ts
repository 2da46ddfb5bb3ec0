import { equal, ok } from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { backup$, createSensor, identify$, toPromise, watchIdentify$ } from 'r301t';
import { record } from 'r301t/recording';
import { createSimulator } from 'r301t/simulator';
import { noop, VirtualTimeScheduler } from 'rxjs';
import { RecordingFile } from '../../cli/files/recording.js';
import { kB, linear, liveBytes, median, now, type Row } from './figures.js';

const MAIN = join(import.meta.dirname, '../../dist/cli/main.js');
const REPORT_TIME =
  'data:text/javascript,process.on("exit", () => console.error(process.cpuUsage().user + process.cpuUsage().system))';
const PRESSES = 21;
/** The file drops its older half several times over. */
const POLLS = 300_000;
const FLAT_BYTES = 250_000;
const SMALL_BYTES = 1_600_000;

export async function* recording(): AsyncGenerator<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'r301t-bench-'));
  try {
    yield await delay(join(folder, 'verdicts.jsonl'));
    yield* decoding(join(folder, 'decoded.jsonl'));
    yield* weeks(join(folder, 'door.jsonl'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function delay(path: string): Promise<Row> {
  const file = new RecordingFile(path, false);
  const sims = [0, 1].map(() => createSimulator({ enrolled: ['ann'] }));
  const sensors = [sims[0].transport, record(sims[1].transport, (line) => file.write(line))].map((one) =>
    createSensor(one),
  );
  const times: number[][] = [[], []];
  for (let press = 0; press < 2 * PRESSES; press++) {
    const [sim, sensor, start] = [sims[press % 2], sensors[press % 2], now()];
    sim.person.press('ann');
    equal((await toPromise(identify$(sensor))).type, 'matched');
    times[press % 2].push(now() - start);
  }
  for (const sensor of sensors) await sensor.close();
  const [plain, recorded] = times.map(median);
  const figure = `${(100 * (recorded / plain - 1)).toFixed(2)}% longer than ${plain.toFixed(1)} ms`;
  return { name: 'A verdict while recording', figure, target: '< 1%', pass: recorded < 1.01 * plain };
}

/** A door on virtual time. Each call is a minute with one visit and one backup. */
function door(write: (line: string) => void) {
  const scheduler = new VirtualTimeScheduler();
  const sim = createSimulator({ scheduler, enrolled: ['ann', 'bob', 'cho'] });
  const sensor = createSensor(record(sim.transport, write));
  let polls = 0;
  sim.log$.subscribe((entry) => entry.type === 'command' && entry.name === 'GenImg' && polls++);
  watchIdentify$(sensor).subscribe();
  return () => {
    sim.person.tap('ann', 600);
    backup$(sensor).subscribe();
    scheduler.maxFrames = scheduler.now() + 60_000;
    scheduler.schedule(noop, 60_000);
    scheduler.flush();
    return polls;
  };
}

function* weeks(path: string): Generator<Row> {
  const file = new RecordingFile(path, false);
  let written = 0;
  const minute = door((line) => (file.write(line), (written += line.length)));
  while (minute() < POLLS / 3);
  setFlagsFromString('--no-opt --no-sparkplug');
  const before = liveBytes();
  for (const end = minute() + POLLS; minute() < end;);
  const grown = liveBytes() - before;
  ok(statSync(path).size <= 16 * 2 ** 20 && written > 32 * 2 ** 20);
  const name = `Heap growth over ${POLLS} recorded polls`;
  yield { name, figure: kB(grown), target: `< ${kB(FLAT_BYTES)}`, pass: grown < FLAT_BYTES };
}

function* decoding(path: string): Generator<Row> {
  let text = '';
  const minute = door((line) => (text += line));
  while (text.length < SMALL_BYTES) minute();
  const timeFor = (file: string) => {
    writeFileSync(path, file);
    const args = ['--import', REPORT_TIME, MAIN, 'decode', path];
    const once = () => {
      const { status, stderr } = spawnSync(process.execPath, args, { stdio: ['ignore', 'ignore', 'pipe'] });
      equal(status, 0);
      return Number(stderr) / 1000;
    };
    return median([once(), once(), once()]);
  };
  const [none, small, large] = [text.slice(0, text.indexOf('\n')), text, text.repeat(10)].map(timeFor);
  const speed = (10 * text.length) / (large - none) / 1000;
  yield { name: '`r301t decode`', figure: `${speed.toFixed(1)} MB a second`, target: '> 5', pass: speed > 5 };
  yield linear('Its time for 10 × the input', (large - none) / (small - none));
}
