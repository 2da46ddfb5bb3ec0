import { concatMap, map, of, type Observable } from 'rxjs';
import { keepsMerged$, onError, orElse, type Turn } from '../link/index.js';
import { isBlank } from '../protocol/bytes.js';
import { holdsTemplate, isNear } from '../protocol/template.js';
import { matches$ } from './compare.js';
import { isSameFinger$, readSlot$ } from './read.js';
import { foundIn$ } from './search.js';
import type { Write } from './store.js';

/**
 * Shows that a slot holds the template that was in buffer 1: by its bytes, which it emits, or else by the module's word
 * that it is the same finger. `ok` is whether Store, at its try number `count`, said so.
 */
export function proof$(turn: Turn, write: Write, ok: boolean, count: number): Observable<Uint8Array | boolean> {
  const { slot, data, fresh, replaces } = write;
  // What was replaced may be of the same finger. Then it takes Store's OK too, and for a download a second one.
  const believed = !replaces || (ok && (fresh ?? count > 1));
  const found$ = (buffer: 1 | 2, otherwise$: Observable<boolean>): Observable<boolean> =>
    (believed ? foundIn$(turn, buffer, slot) : of(false)).pipe(
      orElse(of(undefined)),
      concatMap((found) => (found === undefined ? otherwise$ : of(found))),
      // The refusal of a doubled Store can pass for Search's.
      onError(['buffer-lost', 'refused'], [false]),
    );
  // Only the OK is left if the module allows no second Search.
  const byFinger$ = found$(1, of(ok));
  // Store may have cleared the buffer, and with no copy a second one would store that. The last press can still tell.
  const byPress$ = keepsMerged$(turn).pipe(concatMap((kept) => (kept ? found$(2, of(false)) : of(false))));
  const bySearch$ = byFinger$.pipe(concatMap((found) => (found || !fresh ? of(found) : byPress$)));
  if (!data) return bySearch$;

  const byBytes$ = readSlot$(turn, slot, 2).pipe(
    concatMap((read) => {
      if (!read || isBlank(read)) return of(false);
      if (holdsTemplate(read, data)) return of(read);
      // A module that alters what it stores may also have cleared the buffer.
      const byCopy$ = believed && isNear(read, data) ? isSameFinger$(turn, { slot, data: read }, data) : of(false);
      return found$(1, matches$(turn)).pipe(
        concatMap((same) => (same ? of(same) : byCopy$)),
        map((same) => same && read),
      );
    }),
    orElse(bySearch$),
  );
  // For a finger that has just gone into a free slot a hit is proof enough, and much quicker.
  return ok && fresh && !replaces
    ? found$(1, of(false)).pipe(concatMap((found) => (found ? of(true) : byBytes$)))
    : byBytes$;
}
