import * as E from '#either';
import { catchError, concatMap, map, of, type Observable } from 'rxjs';
import { ask$, ready$ } from '../../link/ask.js';
import { NO_TRIES } from '../../link/resend.js';
import type { Session } from '../../link/session.js';
import type { Turn } from '../../link/turn.js';
import { commands } from '../../protocol/commands.js';
import { hasCode } from '../../protocol/error.js';

const SLOTS_PER_PAGE = 256;

/**
 * The slots that ReadIndexTable calls used, if they are as many as the module counts, and otherwise none.
 * It is a hint: the R301T's manual does not list the command, and an R551's bitmap is shifted.
 */
export function indexedSlots$(turn: Turn, count: number): Observable<readonly number[]> {
  return ready$(turn).pipe(
    concatMap((session) => {
      const { capacity } = session.parameters;
      const from$ = (page: number, slots: readonly number[]): Observable<readonly number[]> => {
        if (slots.length >= count || page * SLOTS_PER_PAGE >= capacity) {
          return of(slots.length === count && slots.every((slot) => slot < capacity) ? slots : []);
        }
        return bitmap$(turn, session, page).pipe(
          concatMap((bitmap) => (bitmap ? from$(page + 1, [...slots, ...slotsIn(bitmap, page)]) : of([]))),
        );
      };
      return session.lacksIndex ? of([]) : from$(0, []);
    }),
  );
}

/** A module that lacks the command answers `01`, `19`, `FC` or nothing. */
function bitmap$(turn: Turn, session: Session, page: number): Observable<Uint8Array | undefined> {
  // Pages above 3 may be missing from an index that serves a smaller library well.
  const lacking = (): Uint8Array | undefined => {
    session.lacksIndex = page === 0;
    return undefined;
  };
  return ask$(turn, commands.readIndexTable, { page }, { ...NO_TRIES, limit: 2 }).pipe(
    map((answer) => (E.isRight(answer) ? answer.right.bitmap : lacking())),
    catchError((error: unknown) => {
      const connected = turn.link.session !== undefined;
      if (!connected || !hasCode(error, 'no-response', 'line-fault')) throw error;
      // Damage on the line says nothing about the module.
      return of(error.code === 'no-response' || error.confirmation !== undefined ? lacking() : undefined);
    }),
  );
}

function slotsIn(bitmap: Uint8Array, page: number): number[] {
  return Array.from({ length: SLOTS_PER_PAGE }, (_, bit) => bit)
    .filter((bit) => ((bitmap[bit >> 3] ?? 0) >> (bit % 8)) & 1)
    .map((bit) => page * SLOTS_PER_PAGE + bit);
}

/** A search that finds too few templates goes over the other slots again, since a read may fail only in passing. */
export const PASSES = 2;

/** Every slot, the likeliest first. */
export function searchOrder(indexed: readonly number[], capacity: number): number[] {
  return [...new Set([...indexed, ...Array(capacity).keys()])];
}
