// Each follower's entries go to the leader's log in batches, and a batch is sent again until the leader has signed for it.

import * as t from 'io-ts';
import {
  catchError,
  concatMap,
  defer,
  distinctUntilChanged,
  EMPTY,
  filter,
  ignoreElements,
  mergeMap,
  withLatestFrom,
  merge,
  of,
  repeat,
  retry,
  startWith,
  Subject,
  switchMap,
  take,
  tap,
  timeout,
  timer,
  type Observable,
} from 'rxjs';
import { troubleOf } from '../door/events.js';
import { isFailure } from '../door/failure.js';
import type { Logbook } from '../door/logbook.js';
import { concatLatest } from '../door/operators.js';
import { isDoorId } from '../door/options.js';
import type { Parts } from '../door/parts.js';
import type { Connection } from './connection.js';
import { jsonOf, topicOf } from './topics.js';
import type { Keys } from './keys.js';
import { digestOf } from './manifest.js';
import { decrypt, encrypt, seal, unseal } from './seal.js';

const ANSWER_MS = 2000;
const DENIED_MS = 30_000;
const PATIENT_TRIES = 5;
const MAX_BATCH_BYTES = 2 ** 22;

/** `log` is the id of the log that it is meant for. */
const Batch = t.type({ version: t.literal(1), log: t.string, entries: t.UnknownArray });

const receiptTopic = (door: string): string => `r301t/site/log/${door}`;

/** A follower's part. `leaderLog$` gives what each manifest says of the leader's log. */
export function sendLog$(
  connection: Connection,
  door: Parts,
  keys: Keys,
  leaderLog$: Observable<string | undefined>,
): Observable<never> {
  const { id, status, logbook } = door;
  if (!logbook) return EMPTY;
  const { scheduler } = status;
  const topic = topicOf(id, 'log');
  const receipts = new Subject<string | undefined>();

  const send$ = (log: string, entries: readonly object[]): Observable<unknown> => {
    const payload = encrypt(keys, topic, Buffer.from(JSON.stringify({ version: 1, log, entries })));
    const taken$ = receipts.pipe(filter((digest) => digest === digestOf(payload)));
    return merge(taken$, connection.publish$(topic, payload)).pipe(
      take(1),
      timeout({ first: ANSWER_MS + payload.length / 10, scheduler }),
      retry({
        delay: (error: unknown, tries) => {
          if (isFailure(error)) return reported$(door, error, timer(DENIED_MS, scheduler));
          const message = `The leader's log has not taken this door's entries. The leader is away, its log has failed, or the broker's ACL keeps ${topic} from it.`;
          if (tries >= PATIENT_TRIES) status.report('site-log', { code: 'log-not-taken', message });
          return of(0);
        },
      }),
    );
  };
  const sendAll$ = (log: string): Observable<unknown> =>
    defer(() => {
      const batch = logbook.unsent();
      if (!batch) return of('done');
      return send$(log, batch.entries).pipe(
        tap(() => status.report('site-log', undefined)),
        // The same batch would come again at once.
        filter(() => !batch.markSent()),
      );
    }).pipe(repeat(), take(1));
  const exchange$ = (log: string): Observable<unknown> => {
    const batches$ = logbook.written$.pipe(
      startWith(0),
      concatLatest(() => sendAll$(log)),
      ignoreElements(),
    );
    return connection.listen$([receiptTopic(id)], { stored: false }, batches$).pipe(
      tap((receipt) => receipts.next(unseal(keys, receipt.topic, receipt.payload)?.toString())),
      catchError((error: unknown) => reported$(door, error, EMPTY)),
    );
  };
  return leaderLog$.pipe(
    // A leader whose log has not opened yet will name it later.
    filter((log) => log !== ''),
    distinctUntilChanged(),
    tap((log) => {
      logbook.sendTo(log);
      status.report('site-log', undefined);
    }),
    switchMap((log) => (log === undefined ? EMPTY : exchange$(log))),
    ignoreElements(),
  );
}

/** The leader's part. An entry counts as the door's on whose topic it came. */
export function takeLogs$(connection: Connection, door: Parts, keys: Keys): Observable<never> {
  const { logbook } = door;
  if (!logbook) return EMPTY;
  const take$ = (book: Logbook, log: string, topic: string, payload: Buffer): Observable<never> => {
    const [, sender] = topic.split('/');
    const content = decrypt(keys, topic, payload, MAX_BATCH_BYTES);
    const batch = content && jsonOf(content);
    if (!isDoorId(sender) || sender === door.id || !Batch.is(batch) || batch.log !== log) return EMPTY;
    const receipt = (): Buffer => seal(keys, receiptTopic(sender), Buffer.from(digestOf(payload)));
    return book
      .take$(sender, batch.entries)
      .pipe(concatMap(() => connection.publish$(receiptTopic(sender), receipt())));
  };
  return connection.listen$([topicOf('+', 'log')], { stored: false }).pipe(
    withLatestFrom(logbook.id$),
    mergeMap(([{ topic, payload }, log]) => take$(logbook, log, topic, payload)),
    catchError((error: unknown) => reported$(door, error, EMPTY)),
  );
}

/** A topic that the broker denies turns off only the site's log. */
function reported$<T>({ status }: Parts, error: unknown, then$: Observable<T>): Observable<T> {
  if (!isFailure(error)) throw error;
  status.report('site-log', troubleOf(error, "Entries do not reach the leader's log."));
  return then$;
}
