import * as E from '#either';
import { concatMap, map, of, type Observable } from 'rxjs';
import { askOptional$, Lack, module$, type Turn } from '../link/index.js';
import { orRefusal } from '../protocol/confirmation.js';
import { core } from '../protocol/core-commands.js';
import { firstSlots } from './slots.js';

const SLOTS_PER_PAGE = 256;

/** What a module says of its library. Either part may be missing or wrong. */
export interface Report extends Index {
  readonly capacity: number;
  readonly count: number | undefined;
}

interface Index {
  /** The slots that ReadIndexTable calls used. The R301T's manual does not list it, and an R551's is shifted. */
  readonly indexed: readonly number[];
  /** Whether it covers every slot. Pages above 3 may be missing. */
  readonly complete: boolean;
  /** How many slots its pages cover. */
  readonly covered: number;
}

/** What TempleteNum says, if the module has it and the number is possible. */
export function count$(turn: Turn): Observable<number | undefined> {
  return askOptional$(turn, core.templeteNum, {}).pipe(
    map((answer) => (answer instanceof Lack ? undefined : orRefusal(core.templeteNum, answer).count)),
    map((count) => (count !== undefined && count <= turn.capacity ? count : undefined)),
  );
}

/** Whether a count is other than the two values that a counter gets stuck at. */
export function isPlausible(count: number | undefined, capacity: number): boolean {
  return count !== undefined && count > 0 && count < capacity;
}

/** Unless the index is `needed`, it only saves time, and a poor line may leave it out. */
export function report$(turn: Turn, needed = false): Observable<Report> {
  return module$(turn).pipe(
    concatMap(() => index$(turn, needed)),
    concatMap((index) => count$(turn).pipe(map((count) => ({ ...index, capacity: turn.capacity, count })))),
  );
}

function index$(turn: Turn, needed: boolean, page = 0, indexed: readonly number[] = []): Observable<Index> {
  const { capacity } = turn;
  if (page * SLOTS_PER_PAGE >= capacity) {
    const possible = indexed.filter((slot) => slot < capacity);
    return of({ indexed: possible, complete: possible.length === indexed.length, covered: capacity });
  }
  return askOptional$(turn, core.readIndexTable, { page }, { quick: !needed }).pipe(
    concatMap((answer) =>
      answer instanceof Lack || E.isLeft(answer)
        ? of({ indexed, complete: false, covered: page * SLOTS_PER_PAGE })
        : index$(turn, needed, page + 1, [...indexed, ...slotsIn(answer.right.bitmap, page)]),
    ),
  );
}

function slotsIn(bitmap: Uint8Array, page: number): number[] {
  return firstSlots(SLOTS_PER_PAGE)
    .filter((bit) => ((bitmap[bit >> 3] ?? 0) >> (bit % 8)) & 1)
    .map((bit) => page * SLOTS_PER_PAGE + bit);
}
