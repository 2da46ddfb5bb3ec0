// Each follower's entries go to the leader's log in batches, and a batch is sent again until the leader has signed for it.

import * as t from 'io-ts';
import {
  catchError,
  concatMap,
  distinctUntilChanged,
  EMPTY,
  filter,
  merge,
  mergeMap,
  retry,
  startWith,
  Subject,
  switchMap,
  take,
  tap,
  timeout,
  timer,
  withLatestFrom,
  type Observable,
} from 'rxjs';
import { troubleOf } from '../door/events.js';
import { isFailure } from '../door/failure.js';
import { jsonOf } from '../door/json.js';
import { concatLatest, rounds$ } from '../door/operators.js';
import { isDoorId } from '../door/options.js';
import { digestOf } from './manifest.js';
import type { Connection, Member } from './role.js';
import { decrypt, encrypt, seal, unseal } from './seal.js';
import { topicOf } from './topics.js';

const ANSWER_MS = 2000;
const DENIED_MS = 30_000;
const PATIENT_TRIES = 5;
const MAX_BATCH_BYTES = 2 ** 22;

/** `log` is the id of the log that it is meant for. */
const Batch = t.type({ version: t.literal(1), log: t.string, entries: t.UnknownArray });

const receiptTopic = (door: string): string => `r301t/site/log/${door}`;

/** A follower's part. `log$` gives what each manifest says of the leader's log. */
export function sendLog$(
  connection: Connection,
  member: Member,
  log$: Observable<string | undefined>,
): Observable<unknown> {
  const { id, status, keys, logbook } = member;
  if (!logbook) return EMPTY;
  const { scheduler } = status;
  const topic = topicOf(id, 'log');
  const receipts = new Subject<string | undefined>();
  const message = `The leader's log has not taken this door's entries. The leader is away, its log has failed, or the broker's ACL keeps ${topic} from it.`;
  const backOff$ = (error: unknown, tries: number): Observable<unknown> => {
    if (isFailure(error)) return merge(denied$(member, error), timer(DENIED_MS, scheduler));
    if (tries >= PATIENT_TRIES) status.report('site-log', { code: 'log-not-taken', message });
    return timer(0, scheduler);
  };
  const sendNext$ = (log: string): Observable<unknown> | undefined => {
    const batch = logbook.unsent();
    if (!batch) return undefined;
    const payload = encrypt(keys, topic, Buffer.from(JSON.stringify({ version: 1, log, entries: batch.entries })));
    const taken$ = receipts.pipe(filter((digest) => digest === digestOf(payload)));
    return merge(taken$, connection.publish$(topic, payload)).pipe(
      take(1),
      timeout({ first: ANSWER_MS + payload.length / 10, scheduler }),
      retry({ delay: backOff$ }),
      tap(() => status.report('site-log', undefined)),
      // The same batch would come again at once.
      filter(() => !batch.markSent()),
    );
  };
  const exchange$ = (log: string): Observable<unknown> => {
    const batches$ = logbook.written$.pipe(
      startWith(0),
      concatLatest(() => rounds$(() => sendNext$(log))),
    );
    return connection.listen$([receiptTopic(id)], { stored: false }, batches$).pipe(
      tap((receipt) => receipts.next(unseal(keys, receipt.topic, receipt.payload)?.toString())),
      catchError((error: unknown) => denied$(member, error)),
    );
  };
  return log$.pipe(
    // A leader whose log has not opened yet will name it later.
    filter((log) => log !== ''),
    distinctUntilChanged(),
    switchMap((log) => {
      logbook.sendTo(log);
      status.report('site-log', undefined);
      return log === undefined ? EMPTY : exchange$(log);
    }),
  );
}

/** The leader's part. An entry counts as the door's on whose topic it came. */
export function takeLogs$(connection: Connection, member: Member): Observable<never> {
  const { id, keys, logbook } = member;
  if (!logbook) return EMPTY;
  return connection.listen$([topicOf('+', 'log')], { stored: false }).pipe(
    withLatestFrom(logbook.id$),
    mergeMap(([{ topic, payload }, log]) => {
      const [, sender] = topic.split('/');
      const batch = jsonOf(decrypt(keys, topic, payload, MAX_BATCH_BYTES));
      if (!isDoorId(sender) || sender === id || !Batch.is(batch) || batch.log !== log) return EMPTY;
      const receipt = (): Buffer => seal(keys, receiptTopic(sender), Buffer.from(digestOf(payload)));
      return logbook
        .take$(sender, batch.entries)
        .pipe(concatMap(() => connection.publish$(receiptTopic(sender), receipt())));
    }),
    catchError((error: unknown) => denied$(member, error)),
  );
}

/** A topic that the broker denies turns off only the site's log. */
function denied$({ status }: Member, error: unknown): Observable<never> {
  if (!isFailure(error)) throw error;
  status.report('site-log', troubleOf(error, "Entries do not reach the leader's log."));
  return EMPTY;
}
