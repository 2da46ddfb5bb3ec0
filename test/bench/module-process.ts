// A paced simulator behind a pseudo-terminal or a bridge, in a process of its own. `remote.ts` starts it and calls it.
import { createSimulator, type CommandEntry } from 'r301t/simulator';
import { bufferCount, filter, firstValueFrom, from, map, Subscription, type SchedulerLike } from 'rxjs';
import { serveOnTcp } from '../../cli/simulation/bridge.js';
import { serveOnPty } from '../support/pty.js';
import { now } from './figures.js';

/** Node's timers and `Date.now` go by whole milliseconds, and so would let the module beat the limit. */
const neverEarly = {
  now,
  schedule(work: () => void, delay = 0) {
    const due = now() + delay;
    const subscription = new Subscription(() => clearTimeout(timer));
    const check = () => subscription.closed || (now() < due ? setImmediate(check) : work());
    const timer = delay > 1 ? setTimeout(check, delay - 1) : void setImmediate(check);
    return subscription;
  },
} as SchedulerLike;

const { roundTrip, ...options } = JSON.parse(process.argv[2]);
const sim = createSimulator({ scheduler: neverEarly, ...options });
const delayed = (line) => ({ ...line, write: (bytes) => neverEarly.schedule(() => line.write(bytes), roundTrip) });
const distant = {
  ...sim,
  settings: sim.settings,
  transport: { open: () => from(sim.transport.open()).pipe(map(delayed)) },
};
const served = await (roundTrip === undefined ? serveOnPty(sim) : serveOnTcp(distant as never, 0));
const commands$ = sim.log$.pipe(filter((entry): entry is CommandEntry => entry.type === 'command'));
const nameOf = ({ name, confirmation }: CommandEntry) => (name === 'GenImg' && confirmation === 2 ? 'NoFinger' : name);

const moduleTimes: Record<string, number> = {};
let sinceCapture: string[] = [];
let capturedAt = NaN;
commands$.subscribe((entry) => {
  if (nameOf(entry) === 'GenImg') capturedAt = entry.at + entry.moduleTime;
  moduleTimes[nameOf(entry)] = entry.moduleTime;
  if (sinceCapture.length > 0 || nameOf(entry) === 'GenImg') sinceCapture.push(nameOf(entry));
});

const calls = {
  moduleTimes: () => moduleTimes,
  /** The commands from the first capture of the last press onward. */
  sinceCapture: () => sinceCapture,
  /** When the module last finished taking an image. */
  capturedAt: () => capturedAt,
  press: (name: string) => sim.person.press(name),
  /** Presses for so long, and tells the moment. */
  tap: (name: string, ms: number) => (sim.person.tap(name, ms), now()),
  whoIs: (slot: number) => sim.whoIs(slot),
  lift: () => sim.person.lift(),
  /** Presses when this share of the time from one poll to the next has passed, and tells the moment. */
  async pressDuringPoll(name: string, share: number) {
    const polls$ = commands$.pipe(filter((entry) => nameOf(entry) === 'NoFinger'));
    const [, earlier, later] = await firstValueFrom(polls$.pipe(bufferCount(3)));
    await new Promise((due) => neverEarly.schedule(due, later.at + share * (later.at - earlier.at) - now()));
    sinceCapture = [];
    sim.person.press(name);
    return now();
  },
};
export type Calls = typeof calls;

process.on('message', async ({ name, args }) => process.send({ value: await calls[name](...args) }));
process.on('disconnect', () => void ('close' in served ? served.close() : served.hangUp()));
process.send({ value: served.path });
