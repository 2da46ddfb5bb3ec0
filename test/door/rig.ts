import { door$ } from '../../lib/door/index.js';
import { adoptSlot$, memoryStore } from '../../lib/people/index.js';
import { rig } from '../support/rig.js';

/** A running door on virtual time. Ann and Bob are on its roster, unless the options give another store or none. */
export function doorRig({ adapters = [], ...options } = {}, simulatorOptions = {}, sensorOptions = {}) {
  const base = rig(simulatorOptions, sensorOptions);
  const { sim, sensor, advance, start, run, result } = base;
  const store = memoryStore();
  if (!('store' in options))
    for (const [slot, name] of ['Ann', 'Bob'].entries()) result(adoptSlot$(sensor, store, { slot, name }));
  let door;
  const [heard, states] = [[], []];
  const running = start(
    door$(
      { door: 'front', sensor, store, ...options },
      (given) => {
        (door = given).state$.subscribe((state) => states.push(state));
        door.events$.subscribe((event) => heard.push(event));
        return [];
      },
      ...adapters,
    ),
  );
  advance(1000);
  return {
    ...base,
    store,
    door,
    running,
    heard,
    states,
    state: () => states.at(-1),
    of: (type) => running.events.filter((event) => event.type === type),
    press(finger) {
      sim.person.tap(finger, 900);
      advance(1500);
    },
    ask: (kind, body?) => run(door.request$(kind, body, 'test')),
  };
}
