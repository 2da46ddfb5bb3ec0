import { noop, VirtualTimeScheduler } from 'rxjs';
import { Status } from '../../lib/door/status.js';
import { Unlocker } from '../../lib/door/unlock.js';
import { verdicts$ } from '../../lib/door/verdicts.js';
import { createSensor } from '../../lib/index.js';
import { createSimulator } from '../../transports/simulator/index.js';

const prints = createSimulator();
export const templateOf = (finger: string) => prints.template(finger);

/** Lends a running door a module that holds this finger and whose clock shows `at`, and says what one press leads to. */
export function press({ id: door, people }, finger: string, at: number): string {
  const scheduler = new VirtualTimeScheduler();
  scheduler.frame = at;
  const sim = createSimulator({ scheduler, enrolled: [finger] });
  const sensor = createSensor(sim.transport, { scheduler });
  const status = new Status({ sensor: 'connecting' }, scheduler);
  status.start();
  const outcome: string[] = [];
  const unlocker = new Unlocker(({ person }) => (outcome.push(`unlock ${person?.id}`), []), status);
  const running = verdicts$({ id: door, status, unlocker } as never, sensor, people).subscribe();
  status.events$.subscribe((event) => {
    if (event.type === 'matched') outcome.push(`matched ${event['person']?.id}`);
    if (event.type === 'no-match') outcome.push(`denied ${event['denied']?.person.id}`);
  });
  scheduler.schedule(() => sim.person.tap(finger, 900), 500);
  scheduler.schedule(noop, 2000);
  scheduler.maxFrames = at + 2000;
  scheduler.flush();
  running.unsubscribe();
  return outcome.join(', ');
}
