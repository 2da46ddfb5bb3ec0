import { equal } from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { backup$, deleteSlots$, restore$, watchIdentify$ } from 'r301t';
import { firstValueFrom, lastValueFrom, share, timeout } from 'rxjs';
import { median, now, type Row } from './figures.js';
import { people, remoteModule } from './remote.js';

const TEMPLATES = 40;
const PRESS_MS = 900;
/** While a finger is down, a job lets a poll in only this often, and a shorter lift can go unseen. */
const LIFT_MS = 750;
const PRESSES = 10;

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
        // The gaps grow, so that the presses fall at every point between two polls.
        for (
          await sleep(31 * waits.length);
          running;
          await sleep(PRESS_MS - waits.at(-1) + LIFT_MS + 31 * waits.length)
        ) {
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
}
