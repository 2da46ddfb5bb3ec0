import { concatMap, defer, every, filter, from, map, of, tap, type Observable } from 'rxjs';
import { isResult, type Progress } from '../events.js';
import { orElse, type Turn } from '../link/index.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { SensorError } from '../protocol/error.js';
import { libraryOf } from './library.js';
import { isUsed$, loads$ } from './load.js';
import { count$, isPlausible, report$, type Report } from './report.js';
import { BLOCK, inventoryOf, scan$, type Inventory } from './scan.js';
import { firstSlots } from './slots.js';

const REBUILD =
  'Back up, skipping damaged slots, then clear the library and restore it. Or name a slot and allow overwriting.';

export interface InventoryOptions {
  /** Whether every slot of the index must load. Otherwise its two ends will do. */
  readonly thorough?: boolean;
  /**
   * The slots that matter to the caller, to be asked if neither the count nor the index tells of any template. The
   * default is all, or the first few if the module says that it is empty.
   */
  readonly sample?: readonly number[] | 'all';
  /** Whether the slots that are known will do, for a caller that asks its slot before it writes. */
  readonly cached?: boolean;
}

/** Finds every used slot, or fails with `unsupported`. */
export function inventory$(turn: Turn): Observable<Progress | Inventory> {
  return roughInventory$(turn, { sample: 'all' }).pipe(
    tap((event) => {
      if (isResult(event) && event.unsure?.length && !libraryOf(turn).has('unshifted-index')) throw cannotTell();
    }),
  );
}

/** As {@link inventory$}, but it asks no more than a sample, and may leave some slots `unsure`. */
export function roughInventory$(turn: Turn, options: InventoryOptions = {}): Observable<Progress | Inventory> {
  const once$ = report$(turn).pipe(
    concatMap((report) => {
      const { count, indexed } = report;
      const byScan$ = defer(() => byScanning$(turn, report, options));
      if (options.thorough || !count || count !== indexed.length) return byScan$;
      const isProved = options.cached && libraryOf(turn).has('true-index');
      return from(new Set(isProved ? [] : [...indexed.slice(0, 1), ...indexed.slice(-1)])).pipe(
        concatMap((slot) => loads$(turn, slot)),
        every(Boolean),
        concatMap((believed) => (believed ? of(inventoryOf(new Set(indexed), report)) : byScan$)),
      );
    }),
    orElse(byIndexAlone$(turn)),
  );
  return defer(() => {
    const counts = turn.countFromNow();
    // A count from one module and slots from another would look like damage.
    return once$.pipe(
      concatMap((event) => (isResult(event) && event.unreadable > 0 && counts().outages > 0 ? once$ : of(event))),
    );
  });
}

function byScanning$(turn: Turn, report: Report, options: InventoryOptions): Observable<Progress | Inventory> {
  const { count, indexed, capacity } = report;
  const { sample = count === 0 && indexed.length === 0 ? firstSlots(Math.min(BLOCK, capacity)) : 'all' } = options;
  const library = libraryOf(turn);
  const known = options.cached && library.inventory(count);
  // If the index agrees with what is known, and yet was not believed, it is a slot that has failed.
  if (known && known.slots.length < capacity && known.slots.join() !== indexed.join()) return of(known);
  const note = (found: Inventory): void => {
    const guessed = library.has('guessed-slot') && found.slots.join() !== indexed.join();
    if (guessed && options.sample === 'all')
      throw new SensorError('bad-scan', 'This module cannot show its slots while a finger is on the glass.', {
        hint: 'Lift it, and try again.',
      });
    // A scan that finds nothing may have asked no slot.
    if (!guessed && found.slots.length > 0) library.noteInventory(found);
  };
  library.learn('guessed-slot', false);
  return scan$(turn, report, sample === 'all' ? firstSlots(capacity) : sample).pipe(
    tap((event) => isResult(event) && note(event)),
  );
}

/** For a caller that expects no surprise. With `trustCount` the index is left alone while the count is the expected one. */
export function quickInventory$(turn: Turn, sample: readonly number[], trustCount: boolean): Observable<Inventory> {
  const asked$ = roughInventory$(turn, { sample, cached: true }).pipe(filter(isResult));
  if (!trustCount || !libraryOf(turn).isRead) return asked$;
  return count$(turn).pipe(
    map((count) => libraryOf(turn).inventory(count ?? -1)),
    concatMap((known) => (known && known.counted === undefined ? of(known) : asked$)),
  );
}

/** For a module whose slots cannot be asked. The count must not speak against the index. */
function byIndexAlone$(turn: Turn): Observable<Inventory> {
  return report$(turn, true).pipe(
    map((report) => {
      const { count = 0, indexed, complete, capacity } = report;
      // What is remembered would name a slot as free that the index cannot vouch for.
      libraryOf(turn).forget();
      if (complete ? count > indexed.length : count === 0 || count !== indexed.length) throw cannotTell();
      // An index that is shifted shows each slot one too high, so it never shows slot 0.
      const shown = new Set(indexed);
      if (shown.has(0)) libraryOf(turn).learn('unshifted-index');
      const unsure = shown.has(0) ? [] : firstSlots(capacity).filter((slot) => shown.has(slot) !== shown.has(slot + 1));
      return { ...inventoryOf(shown, report), unsure };
    }),
  );
}

/**
 * Whether a slot may hold a template, even one that does not load. Fails with `damaged-slot` if the module has a
 * damaged one and no index to say where.
 */
export function isOccupied$(turn: Turn, slot: number): Observable<Progress | boolean> {
  const byInventory$ = roughInventory$(turn, { thorough: true, sample: [slot], cached: true }).pipe(
    map((event) => {
      if (!isResult(event)) return event;
      if (event.unreadable > event.damaged.length) throw damagedSlots(event);
      return [...event.slots, ...event.damaged].includes(slot);
    }),
  );
  const damaged$ = report$(turn).pipe(
    concatMap(({ count = 0, indexed, complete }) =>
      !indexed.includes(slot) && (complete || count <= indexed.length) ? of(false) : byInventory$,
    ),
  );
  return isInUse$(turn, slot, damaged$);
}

/** Asks the slot, and goes on with `otherwise$` if that looks empty. Where it cannot be asked, the index decides. */
export function isInUse$<T>(
  turn: Turn,
  slot: number,
  otherwise$: Observable<T>,
  buffer?: FeatureBuffer,
): Observable<T | boolean> {
  const byIndex$ = byIndexAlone$(turn).pipe(
    map(({ slots, unsure }) => {
      if (unsure?.includes(slot)) throw cannotTell();
      return slots.includes(slot);
    }),
  );
  return isUsed$(turn, slot, buffer).pipe(
    concatMap((used) => (used ? of(true) : otherwise$)),
    orElse(byIndex$),
  );
}

/** The slots that must not be written unasked. */
export function takenSlots({ slots, damaged, unsure = [] }: Inventory): number[] {
  return [...slots, ...damaged, ...unsure];
}

/** How many templates there are, from the quickest source that can tell. */
export function templateCount$(turn: Turn): Observable<number> {
  const byScan$ = roughInventory$(turn).pipe(
    filter(isResult),
    map(({ slots, unreadable }) => slots.length + unreadable),
  );
  const byReport$ = report$(turn).pipe(
    concatMap(({ count, indexed, complete, covered }) => {
      if (complete) return of(indexed.length);
      // Without any index, slots that do not load may be damaged ones, so a scan could not lower the count.
      if (count && covered === 0) return of(count);
      return count === undefined ? byScan$ : byScan$.pipe(orElse(of(Math.max(count, indexed.length))));
    }),
  );
  return count$(turn).pipe(concatMap((count) => (count && isPlausible(count, turn.capacity) ? of(count) : byReport$)));
}

export function cannotTell(): SensorError {
  const message =
    'Nothing can show which slots are in use: the module lacks LoadChar, and its index is missing or may be shifted.';
  return new SensorError('unsupported', message, { hint: 'To store a template, name a slot and allow overwriting.' });
}

export function damagedSlots(
  { unreadable, damaged }: Inventory,
  hint = damaged.length > 0 ? undefined : REBUILD,
): SensorError {
  const where = damaged.length > 0 ? `slot ${damaged.join(', ')}` : 'it does not say where';
  const message = `The module counts ${unreadable} more ${unreadable === 1 ? 'template' : 'templates'} than it can read: ${where}.`;
  return new SensorError('damaged-slot', message, { slot: damaged[0], hint });
}
