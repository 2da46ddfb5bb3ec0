// Compiled by types.test.ts and never run.
import { map } from 'rxjs';
import { connectDoor, door$, keepRunning, type Adapter, type Door, type Pending } from '../../lib/door/index.js';
import { toPromise, type Sensor } from '../../lib/index.js';

declare const door: Door;
declare const sensor: Sensor;
declare function is<T>(value: T): void;

door.requests.unlock();
door.requests.unlock({}, 'exit-button');
door.requests['set-group']({ name: 'staff', doors: ['front'] });
// @ts-expect-error There is no such kind.
door.requests.unlokc();
// @ts-expect-error There is no such field.
door.requests.set({ name: 'Ann', suspend: true });
// @ts-expect-error It takes no field at all.
door.requests.unlock({ seconds: 3 });
// @ts-expect-error The field has another type.
door.requests.set({ name: 'Ann', suspended: 'yes' });
door.requests.set({ personId: 'a1', suspended: true });
// @ts-expect-error The name or the id is needed.
door.requests.set({ suspended: true });
// @ts-expect-error So is the body.
door.requests.set();
// @ts-expect-error There is no such effect.
door.requests.light({ effect: 'sparkle' });

const changed = await toPromise(door.requests.set({ name: 'Ann', suspended: true }));
is<string>(changed.person.name);
is<readonly Pending[]>(changed.pending);
// @ts-expect-error The result is not `any`.
is<number>(changed.person.name);
is<'unlocked'>((await toPromise(door.requests.unlock())).type);
is<number>((await toPromise(door.requests.enroll({ name: 'Ann' }))).slot);
is<string>((await toPromise(door.requests.export())).csv);
door.requests.log().pipe(map(({ entries }) => is<string | undefined>(entries[0]?.time)));
// @ts-expect-error A list of people has no groups.
is((await toPromise(door.requests.people())).groups);

const remote = connectDoor({ url: 'http://127.0.0.1:8301' });
is<string | undefined>((await toPromise(remote.requests.people())).people[0]?.name);
// @ts-expect-error There is no such field.
remote.requests.rename({ name: 'Ann', newname: 'Anne' });

// What compiled before an adapter could return a promise, or nothing.
// prettier-ignore
const wrap = (a: Adapter): Adapter => (door) => a(door).pipe();
door.request$('anything', { at: 'all' }, 'by');

door$(
  { door: 'front', sensor },
  wrap(({ events$ }) => events$),
  wrap(keepRunning(async ({ note }) => note('Hello.'))),
  ({ report }) => report('held-open', undefined),
  ({ offer }) => offer('ring', { fields: ['times'], carriers: ['page'], run: async ({ times }) => ({ times }) }),
  // @ts-expect-error There is no such carrier.
  ({ offer }) => offer('ring', { carriers: ['web'], run: () => ({}) }),
);
