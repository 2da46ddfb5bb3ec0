import * as E from '#either';
import { concatMap, map, of, type Observable } from 'rxjs';
import { askOptional$, Lack, module$, type Turn } from '../link/index.js';
import { commands } from '../protocol/commands.js';

const SLOTS_PER_PAGE = 256;

/**
 * The slots that ReadIndexTable calls used, if they are as many as the module counts, and otherwise none.
 * It is a hint: the R301T's manual does not list the command, and an R551's bitmap is shifted.
 */
export function indexedSlots$(turn: Turn, count: number): Observable<readonly number[]> {
  return module$(turn).pipe(
    concatMap((module) => {
      const { capacity } = module.parameters;
      const from$ = (page: number, slots: readonly number[]): Observable<readonly number[]> => {
        if (slots.length >= count || page * SLOTS_PER_PAGE >= capacity) {
          return of(slots.length === count && slots.every((slot) => slot < capacity) ? slots : []);
        }
        return bitmap$(turn, page).pipe(
          concatMap((bitmap) => (bitmap ? from$(page + 1, [...slots, ...slotsIn(bitmap, page)]) : of([]))),
        );
      };
      return from$(0, []);
    }),
  );
}

function bitmap$(turn: Turn, page: number): Observable<Uint8Array | undefined> {
  return askOptional$(turn, commands.readIndexTable, { page }, { hint: true }).pipe(
    map((answer) => (answer instanceof Lack || E.isLeft(answer) ? undefined : answer.right.bitmap)),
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
