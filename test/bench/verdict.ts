import { equal } from 'node:assert/strict';
import { identify$, results, watchIdentify$, type Prompt, type Sensor, type Verdict } from 'r301t';
import { bufferCount, firstValueFrom, map, merge, share, type Observable } from 'rxjs';
import { againstLimit, now, type Row } from './figures.js';
import { limitOf } from './limit.js';
import { people, remoteModule } from './remote.js';

export const PRESSES = 21;
export const FEWEST = ['GenImg', 'Img2Tz', 'Search'] as const;
const CASES = [
  { name: '`identify$`', flow: identify$, options: {} },
  { name: 'a watcher, soon after a press', flow: watchIdentify$, options: {} },
  { name: 'the last of 20 watchers', flow: watchIdentify$, options: {}, copies: 20 },
  // The pace that a watcher drops to, without three seconds of waiting for it before each press.
  { name: 'a watcher, after a quiet spell', flow: watchIdentify$, options: { pollInterval: 80 } },
];

/** From the moment that a finger lands to its verdict. */
export async function* verdict(): AsyncGenerator<Row> {
  for (const { name: title, flow, options, copies = 1 } of CASES) {
    const { times, sequences, moduleTimes } = await timePresses(
      (sensor) => flow(sensor, options),
      flow === watchIdentify$,
      copies,
    );
    const limit = (options.pollInterval ?? limitOf(['NoFinger'], moduleTimes)) / 2 + limitOf(FEWEST, moduleTimes);
    yield againstLimit(`Touch to verdict, ${title}`, times, limit, 1.04);
    const [figure, target] = [[...sequences].join('; '), ['ReadSysPara', ...FEWEST.slice(1)].join(', ')];
    yield { name: `Commands from capture to verdict, ${title}`, figure, target, pass: figure === target };
  }
}

/** Everyone in a new module presses once. */
export async function timePresses(
  flow: (sensor: Sensor) => Observable<Prompt | Verdict>,
  watching: boolean,
  copies = 1,
  roundTrip?: number,
) {
  const { sensor, call, close } = await remoteModule(people(PRESSES), undefined, undefined, roundTrip);
  const verdict$ = merge(...Array.from({ length: copies }, () => flow(sensor))).pipe(
    results(),
    bufferCount(copies),
    map((events) => events.at(-1)),
    map((event) => ({ slot: event.type === 'matched' && event.slot, at: now() })),
    share(),
  );
  const watcher = watching ? verdict$.subscribe() : undefined;
  const times: number[] = [];
  const sequences = new Set<string>();

  for (const [slot, name] of people(PRESSES).entries()) {
    // Spread evenly over a poll, the presses wait half of one in the median, with none of the scatter of chance.
    const pressed = call('pressDuringPoll', name, (slot + 0.5) / PRESSES);
    const [found, pressedAt] = await Promise.all([firstValueFrom(verdict$), pressed]);
    equal(found.slot, slot);
    times.push(found.at - pressedAt);
    const commands = await call('sinceCapture');
    sequences.add(commands.slice(1, commands.lastIndexOf('Search') + 1).join(', '));
    await call('lift');
  }
  const moduleTimes = await call('moduleTimes');
  watcher?.unsubscribe();
  await close();

  return { times, sequences, moduleTimes };
}
