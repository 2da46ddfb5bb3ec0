import {
  catchError,
  concat,
  concatMap,
  defer,
  EMPTY,
  filter,
  from,
  map,
  of,
  tap,
  toArray,
  type Observable,
} from 'rxjs';
import { askAgain, isRetry, type Matched, type NoMatch, type Retry, type Verdict } from '../events.js';
import {
  accepts$,
  foundIn$,
  isInRange,
  libraryOf,
  noMatch,
  readHit$,
  searchRanges$,
  type Found,
} from '../library/index.js';
import { isLack, type Turn } from '../link/index.js';
import { asSensorError, hasCode } from '../protocol/error.js';
import { isPress } from './finger.js';
import { glassOf, recordVerdict } from './glass.js';
import { extract$, withRetakes$ } from './press.js';
import type { Searcher } from './searcher.js';

/** One searcher's `accept` cannot be answered. That ends it, and no other. */
interface Failure {
  readonly type: 'failure';
  readonly error: unknown;
}

/** What came of a press for one searcher. */
export interface Identification {
  readonly type: 'identification';
  readonly searcher: Searcher;
  readonly event: Verdict | Retry | Failure;
  readonly capturedAt: number;
}

/** Answers every searcher who awaits the press just read, from one extraction. */
export function identifyPress$(
  turn: Turn,
  searchers: () => readonly Searcher[],
  sunlit: boolean,
): Observable<Identification> {
  const waiting = (): Searcher[] => searchers().filter((searcher) => searcher.awaits(sunlit));
  const { reading } = glassOf(turn);
  if (!isPress(turn, reading) || waiting().length === 0) return EMPTY;

  const tell = (searcher: Searcher, event: Identification['event'], slot?: number): Identification[] => {
    const news = event.type === 'failure' ? event : searcher.takes(event, slot);
    if (event.type === 'matched' || event.type === 'no-match') recordVerdict(turn);
    return news ? [{ type: 'identification', searcher, event: news, capturedAt: glassOf(turn).time }] : [];
  };
  const search$ = defer(() => {
    const [seen, refused] = [new Map<Searcher, number>(), new Map<Searcher, number>()];
    let answers: Answer[] = [];
    let hits = 0;
    const judge$ = (found: Matched): Observable<boolean> =>
      from(waiting()).pipe(
        filter(({ options }) => isInRange(found.slot, options)),
        concatMap((searcher) => unlessKnown$(turn, found, searcher)),
        tap((searcher) => seen.set(searcher, found.slot)),
        toArray(),
        concatMap((searchers) => askAll$(turn, found, searchers)),
        map((all) => {
          hits++;
          libraryOf(turn).found.add(found.slot);
          answers = all;
          for (const [searcher, answer] of all)
            if (!answer && !refused.has(searcher)) refused.set(searcher, found.slot);
          return true;
        }),
      );
    return concat(
      searchRanges$(turn, () => waiting().map(({ options }) => options), judge$).pipe(
        concatMap((event): (Identification | Retry)[] => {
          // After a hit, the module only says that it allows no second Search.
          if (isRetry(event)) return hits === 0 ? [event] : [];
          return answers.flatMap(([searcher, answer]) =>
            answer ? tell(searcher, answer === true ? event : answer, event.slot) : [],
          );
        }),
      ),
      defer(() => waiting().flatMap((searcher) => tell(searcher, noMatch(refused.get(searcher)), seen.get(searcher)))),
    );
  });
  const events$ =
    reading === 'finger' ? withRetakes$(turn, extract$(turn, 1, search$), 'watcher') : of(askAgain(reading));
  return events$.pipe(
    concatMap((event) => {
      if (event.type === 'retry') return waiting().flatMap((searcher) => tell(searcher, event));
      return event.type === 'identification' ? [event] : [];
    }),
  );
}

/** Emits the searcher, unless the hit is of the finger that it knows. One finger may be in two slots, and found in either. */
function unlessKnown$(turn: Turn, found: Matched, searcher: Searcher): Observable<Searcher> {
  const slot = searcher.known?.slot;
  if (slot === undefined) return of(searcher);
  return (slot === found.slot ? of(true) : foundIn$(turn, 1, slot)).pipe(
    concatMap((same) => {
      if (same) searcher.settle(slot);
      return same ? [] : [searcher];
    }),
  );
}

type Answer = readonly [Searcher, boolean | NoMatch | Failure];

/** Whether each searcher takes a hit. The slot is read once, and only if one of them has an `accept`. */
function askAll$(turn: Turn, found: Matched, searchers: readonly Searcher[]): Observable<Answer[]> {
  const hit$: Observable<Found | NoMatch | Failure | undefined> = searchers.some(({ options }) => options.accept)
    ? readHit$(turn, found).pipe(catchError(failure$))
    : of(undefined);
  const ask$ = (
    { options: { accept } }: Searcher,
    hit: Found | NoMatch | Failure | undefined,
  ): Observable<Answer[1]> => {
    if (!accept) return of(true);
    return hit && 'type' in hit ? of(hit) : accepts$(accept, hit).pipe(catchError(failure$));
  };
  return libraryOf(turn)
    .mayMatch$(turn, found.slot)
    .pipe(
      filter(Boolean),
      concatMap(() => hit$),
      concatMap((hit) =>
        from(searchers).pipe(
          concatMap((searcher) => ask$(searcher, hit).pipe(map((answer): Answer => [searcher, answer]))),
        ),
      ),
      toArray(),
    );
}

/** A fault of the line concerns the whole loop, which waits it out. An answer that is overdue or fails costs just this press. */
function failure$(cause: unknown): Observable<NoMatch | Failure> {
  const error = asSensorError(cause);
  if (hasCode(error, 'callback-timeout', 'callback-failed', 'invalid-file')) return of({ type: 'no-match', error });
  if (
    hasCode(error, 'no-response', 'line-fault', 'buffer-lost', 'disconnected', 'port-busy', 'closed') &&
    !isLack(error)
  )
    throw cause;
  return of({ type: 'failure', error });
}
