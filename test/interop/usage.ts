// Compiled by types.test.ts and never run.
import { on, once } from 'node:events';
import type { Observable } from 'rxjs';
import type { Prompt, Verdict } from '../../lib/events.js';
import { toAsyncIterable } from '../../lib/interop/to-async-iterable.js';
import { toEmitter } from '../../lib/interop/to-emitter.js';
import { toPromise } from '../../lib/interop/to-promise.js';
import type { SensorErrorCode } from '../../lib/protocol/error.js';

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
