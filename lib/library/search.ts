import { concat, concatMap, defer, EMPTY, map, of, type Observable } from 'rxjs';
import { isRetry, type Matched, type Retry, type Verdict } from '../events.js';
import { module$, onError, TRIES, tryUpTo$, type Turn } from '../link/index.js';
import type { FeatureBuffer } from '../protocol/command.js';
import type { PressBuffer } from '../protocol/core-commands.js';
import { SensorError } from '../protocol/error.js';
import { search$, secondOpinion$ } from './compare.js';
import { checkSlot, type SlotRange } from './slots.js';

type Range = Required<SlotRange>;

/** Some Hi-Link modules report a miss as a hit in this slot. */
const NO_SLOT = 0xffff;

/** Checks a range against the module's capacity, and fills in its open ends. */
export function fullRange(range: SlotRange, capacity: number): Range {
  const { firstSlot = 0, lastSlot = capacity - 1 } = range;
  checkSlot(Math.max(firstSlot, lastSlot), capacity);
  if (firstSlot > lastSlot) throw new SensorError('invalid-argument', '`firstSlot` must not be above `lastSlot`.');
  return { firstSlot, lastSlot };
}

export function range$(turn: Turn, range: SlotRange): Observable<Range> {
  return module$(turn).pipe(map(({ parameters }) => fullRange(range, parameters.capacity)));
}

export function isInRange(slot: number, { firstSlot = 0, lastSlot = Infinity }: SlotRange): boolean {
  return slot >= firstSlot && slot <= lastSlot;
}

/** Searches for the finger in a buffer. A hit counts only if it is in the range, and has a score or a second opinion. */
export function lookUp$(turn: Turn, buffer: PressBuffer, range: SlotRange): Observable<Verdict | Retry> {
  return range$(turn, range).pipe(
    concatMap(({ firstSlot, lastSlot }) => {
      let named = 0;
      const judge$ = (found: Verdict | Retry): Observable<Verdict | Retry> => {
        if (found.type !== 'matched') return of(found);
        const miss: Verdict = { type: 'no-match' };
        if (!isInRange((named = found.slot), { firstSlot, lastSlot }))
          return found.slot === NO_SLOT || found.score === 0 ? of(miss) : EMPTY;
        return found.score > 0
          ? of(found)
          : secondOpinion$(turn, buffer, found.slot).pipe(map((sure) => (sure ? found : miss)));
      };
      const outside = (): SensorError =>
        new SensorError('unsupported', `Search names slot ${named}, which is outside ${firstSlot} to ${lastSlot}.`, {
          hint: 'Such a hit is not believed. Search the whole library, and check the `model`.',
        });
      const attempt$ = search$(turn, buffer, firstSlot, lastSlot - firstSlot + 1).pipe(concatMap(judge$));
      return tryUpTo$(TRIES.agreement, outside, () => attempt$);
    }),
  );
}

/** Whether Search finds a buffer's finger in one slot. It is `undefined` if the module allows no more for this press. */
export function foundIn$(turn: Turn, buffer: FeatureBuffer, slot: number): Observable<boolean | undefined> {
  return lookUp$(turn, buffer, { firstSlot: slot, lastSlot: slot }).pipe(
    map((found) => (isRetry(found) ? undefined : found.type === 'matched')),
  );
}

/**
 * Emits the hits for a buffer that `accepts` lets through, for as long as any range is `wanted`. One Search covers all
 * the ranges, since some models allow no second. Only after a hit does it search on, below and above that slot.
 * Where such a model cuts that short, it emits `retry`. `except` is a slot that has been found already.
 */
export function searchRanges$(
  turn: Turn,
  wanted: () => readonly SlotRange[],
  accepts: (found: Matched) => Observable<boolean> = () => of(true),
  buffer: PressBuffer = 1,
  except?: number,
): Observable<Matched | Retry> {
  const within$ = (window: Range): Observable<Matched | Retry> =>
    defer(() => {
      const range = cover(wanted(), window);
      return range ? lookUp$(turn, buffer, range) : EMPTY;
    }).pipe(
      concatMap((found) => {
        if (found.type !== 'matched') return isRetry(found) ? of(found) : EMPTY;
        return concat(
          accepts(found).pipe(concatMap((accepted) => (accepted ? of(found) : EMPTY))),
          around$(window, found.slot),
        );
      }),
    );
  const around$ = (window: Range, slot: number): Observable<Matched | Retry> =>
    concat(within$({ ...window, lastSlot: slot - 1 }), within$({ ...window, firstSlot: slot + 1 }));
  return range$(turn, {}).pipe(concatMap((all) => (except === undefined ? within$(all) : around$(all, except))));
}

/** The smallest range that holds all that the ranges have in the window, if they have anything. */
function cover(ranges: readonly SlotRange[], window: Range): Range | undefined {
  const parts = ranges
    .map(({ firstSlot = 0, lastSlot = Infinity }) => ({
      first: Math.max(firstSlot, window.firstSlot),
      last: Math.min(lastSlot, window.lastSlot),
    }))
    .filter(({ first, last }) => first <= last);
  if (parts.length === 0) return undefined;
  return {
    firstSlot: Math.min(...parts.map(({ first }) => first)),
    lastSlot: Math.max(...parts.map(({ last }) => last)),
  };
}

/**
 * Fails if the finger in a buffer is enrolled. The template about to be `replaced` is no duplicate, and nor are those
 * in the `allowed` slots, which `onAllowed` hears of.
 */
export function refuseDuplicate$(
  turn: Turn,
  buffer: PressBuffer,
  replaced: number,
  allowed: ReadonlySet<number>,
  onAllowed: (slot: number) => void,
): Observable<Retry> {
  return defer(() => {
    let passed: number | undefined;
    const isDuplicate$ = ({ slot }: Matched): Observable<boolean> => {
      if (slot !== replaced && !allowed.has(slot)) return of(true);
      passed = slot;
      if (slot !== replaced) onAllowed(slot);
      return of(false);
    };
    return searchRanges$(turn, () => [{}], isDuplicate$, buffer).pipe(
      // Not every module may search from its other buffers, and the first press has been searched already.
      onError(buffer > 1 ? ['refused', 'unsupported', 'invalid-argument'] : [], []),
      concatMap((found) => {
        if (!isRetry(found)) throw alreadyEnrolled(found.slot);
        if (passed === undefined) return of(found);
        // The module allows no second Search, so a true duplicate may hide behind the one that it found.
        if (passed !== replaced) throw alreadyEnrolled(passed);
        return EMPTY;
      }),
    );
  });
}

export function alreadyEnrolled(slot: number, confirmation?: number): SensorError {
  return new SensorError('already-enrolled', `This finger is already enrolled in slot ${slot}.`, {
    slot,
    confirmation,
  });
}

/** For where nobody can be asked to press again. */
export function withoutRescan<R extends { readonly type: string }>(event: R | Retry): R {
  if (isRetry(event)) throw new SensorError('bad-scan', `The module cannot use the fingerprint: ${event.reason}.`);
  return event;
}
