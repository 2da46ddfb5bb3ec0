import { equal, ok } from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { backup$, deleteSlots$, restore$, watchIdentify$, type Verdict } from 'r301t';
import { adoptSlot$, memoryStore, syncPeople$, watchPeople$ } from 'r301t/people';
import { firstValueFrom, lastValueFrom, share, timeout, type Observable } from 'rxjs';
import { median, now, type Row } from './figures.js';
import { people, remoteModule } from './remote.js';

const TEMPLATES = 40;
const PRESS_MS = 900;
const LIFT_MS = 300;
const PRESSES = 10;
const QUEUE = { people: 20, pressMs: 1000, liftMs: 200 };
/** Enough for a job to outlast the queue. */
const LIBRARY = 100;

/** A watcher beside a backup and a restore: what it costs the job, and how long a person waits. */
export async function* sharing(): AsyncGenerator<Row> {
  const { sensor, call, close } = await remoteModule(people(TEMPLATES));
  const { backup } = await lastValueFrom(backup$(sensor));
  // The person who presses keeps slot 0, which a restore must then check on the spot.
  const makeRoom = () =>
    lastValueFrom(deleteSlots$(sensor, { slots: backup.templates.slice(1).map(({ slot }) => slot) }));
  const verdict$ = watchIdentify$(sensor).pipe(share());

  for (const fast of [false, true]) {
    const jobs = [
      { name: 'backup', job$: backup$(sensor, { fast }), prepare: async () => {} },
      { name: 'restore', job$: restore$(sensor, { backup, fast }), prepare: makeRoom },
    ];
    for (const { name, job$, prepare } of jobs) {
      const title = `a ${name}${fast ? ', `fast`' : ''}`;
      const timeJob = async () => {
        const start = now();
        await lastValueFrom<unknown>(job$);
        return now() - start;
      };
      await prepare();
      const alone = await timeJob();
      await prepare();
      const watcher = verdict$.subscribe();
      const ratio = (await timeJob()) / alone;
      const figure = `${ratio.toFixed(2)} × the ${(alone / 1000).toFixed(2)} s that it takes alone`;
      yield { name: `With a watcher, ${title}`, figure, target: '≤ 1.30 ×', pass: ratio <= 1.3 };

      const waits: number[] = [];
      while (waits.length < PRESSES) {
        await prepare();
        let running = true;
        const done = timeJob().then(() => (running = false));
        // The lifts vary, up to 0.5 s, so that the presses fall at every point between two polls.
        const extra = () => (31 * waits.length) % 200;
        for (await sleep(extra()); running; await sleep(PRESS_MS - waits.at(-1) + LIFT_MS + extra())) {
          const answer = firstValueFrom(verdict$.pipe(timeout(5000)));
          const pressedAt = await call('tap', 'person 0', PRESS_MS);
          equal((await answer).type, 'matched');
          waits.push(now() - pressedAt);
        }
        await done;
      }
      watcher.unsubscribe();
      const worst = Math.max(...waits);
      yield {
        name: `Touch to verdict during ${title}`,
        figure: `at most ${worst.toFixed(0)} ms, median ${median(waits).toFixed(0)} ms`,
        target: '≤ 1000 ms',
        pass: worst <= 1000,
      };
    }
  }
  await close();
  yield* queue();
}

/** People who press one straight after another, during each long job. */
async function* queue(): AsyncGenerator<Row> {
  const { sensor, call, close } = await remoteModule(people(LIBRARY));
  const { backup } = await lastValueFrom(backup$(sensor));
  const store = memoryStore();
  for (const [slot, name] of people(LIBRARY).entries()) await lastValueFrom(adoptSlot$(sensor, store, { slot, name }));
  const others = backup.templates.slice(QUEUE.people).map(({ slot }) => slot);
  const jobs = {
    backup: backup$(sensor),
    restore: restore$(sensor, { backup }),
    sync: syncPeople$(sensor, store),
  };

  for (const [name, job$] of Object.entries(jobs)) {
    if (name !== 'backup') await lastValueFrom(deleteSlots$(sensor, { slots: others }));
    const verdicts: Verdict[] = [];
    const watcher$: Observable<Verdict> = name === 'sync' ? watchPeople$(sensor, store) : watchIdentify$(sensor);
    const watcher = watcher$.subscribe((verdict) => verdicts.push(verdict));
    let running = true;
    const done = lastValueFrom<unknown>(job$).then(() => (running = false));
    for (const person of people(QUEUE.people)) {
      await call('tap', person, QUEUE.pressMs);
      await sleep(QUEUE.pressMs + QUEUE.liftMs);
    }
    ok(running, `the ${name} outlasts the queue`);
    await done;
    watcher.unsubscribe();
    const slots = verdicts.map((verdict) => (verdict.type === 'matched' ? verdict.slot : verdict.type));
    yield {
      name: `${QUEUE.people} presses of 1 s, 0.2 s apart, during a ${name}`,
      figure: `${verdicts.length} verdicts`,
      target: 'the right one for each',
      pass: isDeepStrictEqual(slots, [...Array(QUEUE.people).keys()]),
    };
  }
  await close();
}
