import { connectAsync } from 'mqtt';
import { createSensor } from 'r301t';
import { serve$ } from 'r301t/mqtt';
import { memoryStore } from 'r301t/people';
import { createSimulator } from 'r301t/simulator';
import { filter, firstValueFrom, ReplaySubject, share } from 'rxjs';
import { setTimeout as sleep } from 'node:timers/promises';

const STEP_MS = 500;

/** A simulated door. A real one has `uart({ path })` for a transport, and a `fileStore`. */
export async function openDoor(options) {
  const sim = createSimulator();
  const sensor = createSensor(sim.transport);
  const store = memoryStore();
  const events$ = serve$({ ...options, sensor, store }).pipe(share());
  events$.subscribe();

  const states = new ReplaySubject(1);
  const observer = await connectAsync(options.url);
  observer.on('message', (_, payload) => states.next(JSON.parse(payload)));
  await observer.subscribeAsync(`r301t/${options.door}/state`);

  return {
    id: options.door,
    sim,
    sensor,
    store,
    /** Waits until the door says that this revision is on its module. */
    reach: (revision) => firstValueFrom(states.pipe(filter((state) => state.revision >= revision))),
    async press(finger) {
      await sleep(STEP_MS);
      sim.person.press(finger);
      const verdict = await firstValueFrom(events$.pipe(filter(({ type }) => ['matched', 'no-match'].includes(type))));
      sim.person.lift();
      return verdict;
    },
    close: () => Promise.all([sensor.close(), observer.endAsync()]),
  };
}
