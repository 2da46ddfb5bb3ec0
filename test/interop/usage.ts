// Compiled by types.test.ts and never run.
import { on, once } from 'node:events';
import { enroll$, toAsyncIterable, toEmitter, toPromise, watchIdentify$ } from 'r301t';
import type { DetailedPress, Enrolled, Prompt, Sensor, SensorErrorCode, Verdict } from 'r301t';
import { door$ } from 'r301t/door';
import { serve$ } from 'r301t/mqtt';
import { watchPeople$, type PersonVerdict, type RosterStore } from 'r301t/people';
import type { Observable } from 'rxjs';

declare const flow$: Observable<Prompt | Verdict>;
declare function is<T>(value: T): void;
const { signal } = new AbortController();

const verdict = await toPromise(flow$, { signal, onProgress: (step) => is<Prompt>(step) });
is<Verdict>(verdict);
// @ts-expect-error Only a match has a slot.
is(verdict.slot);

for await (const event of toAsyncIterable(flow$, { signal })) if (event.type === 'matched') is<number>(event.slot);

const emitter = toEmitter(flow$, { signal });
emitter
  .on('matched', ({ slot }) => is<number>(slot))
  .once('error', (error) => is<Error>(error))
  .once('error', ({ code }) => is<SensorErrorCode | undefined>(code))
  .stop();
// @ts-expect-error This flow has no such event.
emitter.on('enrolled', () => undefined);
// @ts-expect-error Only a match has a slot.
emitter.on('no-match', ({ slot }) => is(slot));
await once(emitter, 'matched');
on(emitter, 'matched', { close: ['end'] });

declare const sensor: Sensor;
declare const store: RosterStore;
declare const flag: boolean;
declare const perhaps: { detailed?: boolean };

is<Observable<DetailedPress>>(watchIdentify$(sensor, { detailed: true }));
is<Observable<Verdict>>(watchIdentify$(sensor, { detailed: false }));
is<Observable<Verdict>>(watchIdentify$(sensor, { lastSlot: 9 }));
watchIdentify$(sensor, { lastSlot: 9 }).subscribe((event) => is<Verdict>(event));
watchIdentify$(sensor, { detailed: flag }).subscribe(({ type }) => type === 'retry');
watchIdentify$(sensor, perhaps).subscribe(({ type }) => type === 'retry');
// @ts-expect-error It may be a plain verdict.
watchIdentify$(sensor, { detailed: flag }).subscribe(({ capturedAt }) => is(capturedAt));
// @ts-expect-error There is no such option.
watchIdentify$(sensor, { detail: true });
watchPeople$(sensor, store, { door: 'front' }).subscribe((event) => is<PersonVerdict>(event));
watchPeople$(sensor, store, { detailed: true }).subscribe(({ capturedAt }) => is<number>(capturedAt));
watchPeople$(sensor, store, { detailed: flag }).subscribe(({ type }) => type === 'retry');
enroll$(sensor, { slot: 1 }).subscribe((event) => is<Prompt | Enrolled>(event));
enroll$(sensor, { progress: flag }).subscribe(({ type }) => type === 'progress');

const door = { url: 'mqtt://localhost', door: 'front', sensor };
toEmitter(serve$({ ...door, store }))
  .on('matched', ({ person, capturedAt }) => is<[string, number]>([person.name, capturedAt]))
  .on('no-match', ({ denied }) => is<string | undefined>(denied?.person.name))
  .on('problem', ({ code }) => is<string>(code));
// @ts-expect-error A door without a store goes by slots.
toEmitter(serve$(door)).on('matched', ({ person }) => is(person));
toEmitter(door$({ door: 'front', sensor, store }))
  .on('matched', ({ person, id }) => is<string[]>([person.name, id]))
  .on('unlock', ({ by }) => is<string>(by));
