import { bufferCount, concatMap, filter, from, map, takeUntil, takeWhile, timer, type Observable } from 'rxjs';
import { onceQuiet } from '../door/operators.js';
import type { Templates } from './manifest.js';
import type { Connection, Member } from './role.js';
import { fingerTopic, lastLevelOf } from './topics.js';
import { unseal } from './seal.js';

/** Mosquitto silently drops what a subscription brings beyond 1,000 messages. */
const BATCH = 100;
const BATCH_WAIT_MS = 3000;
const GATHER_MS = 25;

/** Asks the broker once for each of these fingers' templates, a batch at a time, and emits them by id as they come. */
export function templates$(connection: Connection, { status, keys }: Member, ids: string[]): Observable<Templates> {
  const { scheduler } = status;
  const batch$ = (batch: readonly string[]): Observable<Templates> => {
    const fetched = new Map<string, Uint8Array>();
    return connection.listen$(batch.map(fingerTopic)).pipe(
      filter(({ topic, payload }) => {
        const template = fetched.has(lastLevelOf(topic)) ? undefined : unseal(keys, topic, payload);
        // A copy, since a small Buffer would keep a whole pool alive.
        if (template) fetched.set(lastLevelOf(topic), new Uint8Array(template));
        return template !== undefined;
      }),
      takeWhile(() => fetched.size < batch.length, true),
      takeUntil(timer(BATCH_WAIT_MS, scheduler)),
      // It also passes the last one on completion, so a whole batch costs no wait.
      onceQuiet(GATHER_MS, scheduler),
      map(() => fetched),
    );
  };
  return from(ids).pipe(bufferCount(BATCH), concatMap(batch$));
}
