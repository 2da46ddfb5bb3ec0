import * as E from '#either';
import { catchError, concat, concatMap, defer, EMPTY, map, of, throwError, type Observable } from 'rxjs';
import { askAgain, isRetry, type Matched, type NoMatch, type Retry, type Verdict } from '../events.js';
import { ask$, askOptional$, cannot, Lack, module$, type Turn } from '../link/index.js';
import * as CODE from '../protocol/codes.js';
import type { CommandTraits, FeatureBuffer } from '../protocol/command.js';
import { refusal } from '../protocol/confirmation.js';
import { core, pressCommands, type PressBuffer } from '../protocol/core-commands.js';
import { hasCode, SensorError } from '../protocol/error.js';
import type { SlotRange } from './options.js';
import { checkSlot } from './slots.js';

type Range = Required<SlotRange>;

const MISSES: readonly number[] = [CODE.mismatch, CODE.notFound, CODE.libraryEmpty];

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

/** Searches for the finger in a buffer. Only the confirmation code decides: a miss may carry a junk slot and score. */
export function lookUp$(turn: Turn, buffer: PressBuffer, range: SlotRange): Observable<Verdict | Retry> {
  return range$(turn, range).pipe(
    concatMap(({ firstSlot, lastSlot }) => {
      const objection = ({ slot }: { slot: number }): string | undefined =>
        isInRange(slot, { firstSlot, lastSlot })
          ? undefined
          : `Search named slot ${slot}, which is outside ${firstSlot} to ${lastSlot}, so it is not believed.`;
      return ask$(turn, pressCommands.search, { buffer, firstSlot, count: lastSlot - firstSlot + 1 }, { objection });
    }),
    map((answer) => (E.isLeft(answer) ? missed(core.search, answer.left) : { type: 'matched', ...answer.right })),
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
 * Where such a model cuts that short, it emits `retry`.
 */
export function searchRanges$(
  turn: Turn,
  wanted: () => readonly SlotRange[],
  accepts: (found: Matched) => Observable<boolean>,
  buffer: PressBuffer = 1,
): Observable<Matched | Retry> {
  const within$ = (window: Range): Observable<Matched | Retry> =>
    defer(() => {
      const range = cover(wanted(), window);
      return range ? lookUp$(turn, buffer, range) : EMPTY;
    }).pipe(
      concatMap((found) => {
        if (found.type !== 'matched') return isRetry(found) ? of(found) : EMPTY;
        const around$ = concat(
          within$({ ...window, lastSlot: found.slot - 1 }),
          within$({ ...window, firstSlot: found.slot + 1 }),
        );
        return concat(accepts(found).pipe(concatMap((accepted) => (accepted ? of(found) : EMPTY))), around$);
      }),
    );
  return range$(turn, {}).pipe(concatMap(within$));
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
      catchError((error: unknown) =>
        buffer > 1 && hasCode(error, 'refused', 'unsupported', 'invalid-argument') ? EMPTY : throwError(() => error),
      ),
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

/** Compares the two buffers. */
export function compare$(turn: Turn): Observable<Omit<Matched, 'slot'> | NoMatch | Retry> {
  return askOptional$(turn, core.match, {}, { usual: [...MISSES, CODE.notLifted] }).pipe(
    map((answer) => {
      if (answer instanceof Lack)
        throw cannot('Templates cannot be compared.', answer, 'Store it, and verify by slot.');
      return E.isLeft(answer) ? missed(core.match, answer.left) : { type: 'matched', ...answer.right };
    }),
  );
}

function missed(command: CommandTraits, code: number): NoMatch | Retry {
  if (MISSES.includes(code)) return { type: 'no-match' };
  if (code === CODE.notLifted) return askAgain('not-lifted');
  throw refusal(command, code);
}

/** For where nobody can be asked to press again. */
export function withoutRescan<R extends { readonly type: string }>(event: R | Retry): R {
  if (isRetry(event)) throw new SensorError('bad-scan', `The module cannot use the fingerprint: ${event.reason}.`);
  return event;
}
