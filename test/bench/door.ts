import { createSensor, readTemplates$ } from 'r301t';
import { serve$, type ServeOptions } from 'r301t/mqtt';
import { createSimulator } from 'r301t/simulator';
import { asyncScheduler, filter, firstValueFrom, from, map, share, tap, VirtualTimeScheduler } from 'rxjs';
import { now } from './figures.js';

/** A served door on a paced simulator. Only its first read of the module, which takes minutes, is on virtual time. */
export function openDoor(flash: string, options: ServeOptions) {
  const virtual = new VirtualTimeScheduler();
  let realSince: number = undefined;
  const scheduler = {
    now: () => virtual.now() + (realSince ? Math.floor(now() - realSince) : 0),
    schedule: (work, delay, state) => (realSince ? asyncScheduler : virtual).schedule(work, delay, state),
  };
  const sim = createSimulator({ scheduler, flash });
  const transport = sim.connect({ touchLine: true });
  let answeredAt: number;
  const timed = (connection) => ({ ...connection, bytes$: connection.bytes$.pipe(tap(() => (answeredAt = now()))) });
  const sensor = createSensor({ ...transport, open: () => from(transport.open()).pipe(map(timed)) });
  readTemplates$(sensor, { cached: true }).subscribe();
  virtual.flush();
  realSince = now();

  const verdicts$ = serve$({ ...options, sensor }).pipe(
    filter(({ type }) => type === 'matched' || type === 'no-match'),
    map((verdict) => ({ ...verdict, answeredAt, at: now() })),
    share(),
  );
  verdicts$.subscribe();
  return {
    sim,
    /** Gives the verdict, with the time of the module's last answer before it. */
    press(finger: string) {
      sim.person.press(finger);
      return firstValueFrom(verdicts$).finally(() => sim.person.lift());
    },
  };
}
