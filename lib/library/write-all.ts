import { concat, concatMap, defer, EMPTY, from, ignoreElements, tap, type Observable } from 'rxjs';
import { writeUnchecked$, type Turn } from '../link/index.js';
import type { StoredTemplate } from './read-all.js';
import { slotHolds$ } from './read.js';
import { count$ } from './report.js';
import { store$ } from './store.js';

/**
 * Runs writes that take Store's OK at its word, since reading every slot again would add a third. Each emits what it
 * has stored. The slots that the link doubts are read at the end, and all of them if the module counts fewer than `total`.
 */
export function writeAll$(
  turn: Turn,
  writes: readonly Observable<StoredTemplate>[],
  total: number,
  readBack?: boolean,
): Observable<StoredTemplate> {
  const stored: StoredTemplate[] = [];
  const doubted = new Set<StoredTemplate>();
  const doubt = (from: number): void => stored.slice(Math.max(0, from)).forEach((entry) => doubted.add(entry));
  const step$ = (work$: Observable<unknown>, i: number): Observable<never> =>
    writeUnchecked$(turn, concat(turn.yield$(), work$)).pipe(
      tap((outcome) => outcome === 'doubtful' && doubt(i - 1)),
      ignoreElements(),
    );
  const recheck$ = ({ slot, data }: StoredTemplate): Observable<never> =>
    concat(turn.yield$(), slotHolds$(turn, slot, data)).pipe(
      concatMap((holds) => (holds ? EMPTY : store$(turn, { slot, data, readBack, overwrite: true, resumable: true }))),
    );

  return concat(
    from(writes).pipe(
      concatMap((write$, i) =>
        concat(
          step$(write$.pipe(tap((entry) => stored.push(entry))), i),
          defer(() => stored.slice(i)),
        ),
      ),
    ),
    step$(count$(turn).pipe(tap((count = 0) => count < total && doubt(0))), writes.length),
    defer(() => from([...doubted])).pipe(concatMap(recheck$)),
  );
}
