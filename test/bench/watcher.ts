import { equal } from 'node:assert/strict';
import { setFlagsFromString } from 'node:v8';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSensor, watchIdentify$ } from 'r301t';
import { createSimulator } from 'r301t/simulator';
import { noop, VirtualTimeScheduler } from 'rxjs';
import { cpuTime, kB, liveBytes, median, now, type Row } from './figures.js';
import { remoteModule } from './remote.js';

const WARM_UP_MS = 5000;
const WINDOW_MS = 4000;
const WINDOWS = 5;
/** A quarter of a byte for each poll, or far less than one connection's objects for each reconnection. */
const FLAT_BYTES = 250_000;

/** The whole process counts: the SDK, `serialport`, the compiler and the collector. */
export async function* cpu(): AsyncGenerator<Row> {
  const { sensor, close } = await remoteModule(['ann']);
  watchIdentify$(sensor).subscribe();
  await sleep(WARM_UP_MS);
  const shares: number[] = [];
  while (shares.length < WINDOWS) {
    const [used, start] = [cpuTime(), now()];
    await sleep(WINDOW_MS);
    shares.push((100 * (cpuTime() - used)) / (now() - start));
  }
  await close();
  const share = median(shares);
  yield { name: 'A waiting watcher', figure: `${share.toFixed(2)}% of a core`, target: '< 3%', pass: share < 3 };
}

/** On virtual time, since a million polls take ten hours. */
export async function* heap(): AsyncGenerator<Row> {
  const scheduler = new VirtualTimeScheduler();
  const sim = createSimulator({ scheduler, enrolled: ['ann'] });
  const sensor = createSensor(sim.transport);
  const seen = { polls: 0, connections: 0, matches: 0 };
  sim.log$.subscribe((entry) => entry.type === 'command' && entry.name === 'GenImg' && seen.polls++);
  sensor.state$.subscribe((state) => state === 'ready' && seen.connections++);
  watchIdentify$(sensor).subscribe(({ type }) => type === 'matched' && seen.matches++);

  const advance = (ms: number) => {
    scheduler.maxFrames = scheduler.now() + ms;
    scheduler.schedule(noop, ms);
    scheduler.flush();
  };
  const visit = (then: number) => {
    const { matches } = seen;
    sim.person.tap('ann', 600);
    advance(then);
    equal(seen.matches, matches + 1);
  };
  const replug = () => {
    sim.unplug();
    advance(500);
    sim.plug();
    advance(2000);
    visit(1000);
  };
  const growth = (name: string, counter: keyof typeof seen, count: number, step: () => void): Row => {
    const repeat = (times: number) => {
      for (const end = seen[counter] + times; seen[counter] < end;) step();
    };
    // Compiled code lives on the heap too, so the compilers run only in a warm-up.
    setFlagsFromString('--opt --sparkplug');
    repeat(Math.min(count, 100_000));
    setFlagsFromString('--no-opt --no-sparkplug');
    const before = liveBytes();
    repeat(count);
    const grown = liveBytes() - before;
    return { name, figure: kB(grown), target: `< ${kB(FLAT_BYTES)}`, pass: grown < FLAT_BYTES };
  };

  yield growth('Heap growth over a million polls', 'polls', 1_000_000, () => visit(60_000));
  yield growth('Heap growth over a thousand reconnections', 'connections', 1000, replug);
}
