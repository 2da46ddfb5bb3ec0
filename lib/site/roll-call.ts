// The leader calls the roll: it publishes an id and its time. A follower puts the id in its state, which a state that the
// broker has kept from a dead door lacks, and compares the time with its own.

import * as t from 'io-ts';
import { catchError, EMPTY, filter, map, merge, startWith, switchMap, tap, type Observable } from 'rxjs';
import { troubleOf, type Trouble } from '../door/events.js';
import { isFailure } from '../door/failure.js';
import { jsonOf } from '../door/json.js';
import { concatLatest, every$ } from '../door/operators.js';
import { monotonicNow } from '../protocol/clock.js';
import type { Connection, Member } from './role.js';
import { seal, unseal } from './seal.js';

const TOPIC = 'r301t/site/roll-call';
const EVERY_MS = 15_000;
const CHECK_MS = 2000;
const TOLERANCE_MS = 300_000;

const Call = t.type({ version: t.literal(1), id: t.string, time: t.number });
export type Call = t.TypeOf<typeof Call>;

/** Calls at each of `due$`, and now and then, since either clock may be set. */
export function callRoll$(
  connection: Connection,
  member: Member,
  id: string,
  due$: Observable<unknown>,
): Observable<never> {
  const { status, keys } = member;
  const call = (): Buffer => Buffer.from(JSON.stringify({ version: 1, id, time: status.scheduler.now() }));
  return merge(due$, every$(EVERY_MS, status.scheduler)).pipe(
    startWith(0),
    concatLatest(() => connection.publish$(TOPIC, seal(keys, TOPIC, call()))),
    unlessDenied(member),
  );
}

export function hearRoll$(connection: Connection, member: Member): Observable<Call> {
  return connection.listen$([TOPIC], { stored: false }).pipe(
    filter(({ retained }) => !retained),
    map(({ payload }) => jsonOf(unseal(member.keys, TOPIC, payload))),
    filter(Call.is),
    unlessDenied(member),
  );
}

/** Answers each call, and goes on comparing the clocks while the leader is away. */
export function answerRoll$({ status }: Member, calls$: Observable<Call>): Observable<unknown> {
  const { scheduler } = status;
  return calls$.pipe(
    switchMap(({ id, time }) => {
      const offset = time - monotonicNow(scheduler);
      return every$(CHECK_MS, scheduler).pipe(
        startWith(0),
        tap(() => status.report('skew', skewOf(scheduler.now() - monotonicNow(scheduler) - offset))),
        tap(() => status.record({ type: 'found', heard: id })),
      );
    }),
  );
}

function skewOf(aheadMs: number): Trouble | undefined {
  if (Math.abs(aheadMs) <= TOLERANCE_MS) return undefined;
  const minutes = Math.round(Math.abs(aheadMs) / 60_000);
  const amount = minutes < 120 ? `${minutes} minutes` : `${Math.round(minutes / 60)} hours`;
  const message = `This door's clock is ${amount} ${aheadMs > 0 ? 'ahead of' : 'behind'} the leader's. One of the two is wrong.`;
  return { code: 'clock', message };
}

function unlessDenied({ status }: Member): <T>(source$: Observable<T>) => Observable<T> {
  status.report('roll-call', undefined);
  return catchError((error: unknown) => {
    if (!isFailure(error)) throw error;
    status.report('roll-call', troubleOf(error, 'The leader cannot tell whether its doors are well.'));
    return EMPTY;
  });
}
