import { first, firstValueFrom, ReplaySubject, type Observable } from 'rxjs';
import { httpAdapter } from '../../integrations/http/index.js';
import { door$, type Door } from '../../lib/door/index.js';
import { createSensor } from '../../lib/index.js';
import { memoryStore } from '../../lib/people/index.js';
import { createSimulator } from '../../transports/simulator/index.js';

export const PASSWORD = 'correct horse battery';

/** The first value that passes the test. */
export const when = <T>(values$: Observable<T>, test: (value: T) => unknown) =>
  firstValueFrom(values$.pipe(first((value) => Boolean(test(value)))));

/** Gives a function that runs a door in this process, with its page on loopback. Call it inside `describe`. */
export function usePrograms() {
  const sensors = [];
  afterEach(() => Promise.all(sensors.splice(0).map((sensor) => sensor.close())));

  return async ({ http = {}, adapters = [], ...options } = {}) => {
    const sim = createSimulator({ timing: 'instant' });
    const sensor = createSensor(sim.transport);
    sensors.push(sensor);
    let [url, door]: [string?, Door?] = [];
    const page = httpAdapter({ port: 0, password: PASSWORD, onListening: (given) => (url = given), ...http });
    const events$ = new ReplaySubject<{ type: string }>();
    door$({ door: 'front', sensor, store: memoryStore(), ...options }, page, ...adapters, (given) => {
      door = given;
    }).subscribe(events$);
    await when(events$, ({ type }) => type === 'serving');
    return { sim, url, door, events$, stop: () => sensor.close() };
  };
}
