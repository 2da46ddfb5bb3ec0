import * as E from '#either';
import {
  catchError,
  concat,
  concatMap,
  defer,
  EMPTY,
  ignoreElements,
  map,
  of,
  tap,
  throwError,
  type Observable,
} from 'rxjs';
import { ask$, downloadTemplate$, module$, run$, type Module, type Turn } from '../link/index.js';
import { isBlank } from '../protocol/bytes.js';
import * as CODE from '../protocol/codes.js';
import { commands } from '../protocol/commands.js';
import { refusal, SLOT_STATE_CODES } from '../protocol/confirmation.js';
import { amend, hasCode, SensorError } from '../protocol/error.js';
import { holdsTemplate } from '../protocol/template.js';
import { willChange } from './cache.js';
import { learntOf, orElse } from './evidence.js';
import { isKept$, templateLost } from './merge.js';
import { mayBeCut, readSlot$ } from './read.js';
import { compare$, foundIn$ } from './search.js';
import { slotOccupied } from './slots.js';

const MAX_TRIES = 5;

/** One template on its way into a slot that may be written. */
export interface Write {
  readonly slot: number;
  /** The host's copy. Only a fresh template from a module that does not upload has none. */
  readonly data: Uint8Array | undefined;
  /** Whether the module has just made it, so that buffer 1 holds it already. */
  readonly fresh?: boolean;
  readonly overwrite?: boolean;
  /** Whether the download is read back. The default is true. */
  readonly readBack?: boolean;
  /** Whether a clear OK is taken at its word. Otherwise the slot is checked. */
  readonly trustOk?: boolean;
  /** Whether the flow is safe to run again even if this template was stored. */
  readonly resumable?: boolean;
  /** Hears what the slot holds, if it is read and proves to be this template. */
  readonly onRead?: (data: Uint8Array) => void;
}

/**
 * Stores a template. Store is never resent blindly, since a module that restarted would store an empty buffer:
 * when in doubt the slot is checked, and the buffer is made sure of again. The slot never changes.
 */
export function store$(turn: Turn, write: Write): Observable<never> {
  const { slot, data, fresh, resumable } = write;
  // Once Store is out, stopping could leave an empty template in the slot.
  const commitOrSay$ = (module: Module): Observable<never> =>
    turn
      .critical$((critical) => commit$(critical, write, fresh && data && mayBeCut(module, data) ? 1 : MAX_TRIES))
      .pipe(
        catchError((error: unknown) => throwError(() => (resumable ? error : withDoubt(error, slot)))),
        tap({ complete: () => learntOf(module).scan?.used.add(slot) }),
      );
  return concat(fresh ? EMPTY : fill$(turn, write), module$(turn).pipe(concatMap(commitOrSay$)));
}

/** Makes sure of buffer 1. A fresh template stays if it can, since a download that the module cannot take would spoil it. */
function fill$(turn: Turn, { data, fresh, readBack }: Write): Observable<never> {
  const lost$ = throwError(templateLost);
  const download$ = data ? downloadTemplate$(turn, 1, data, readBack) : lost$;
  return fresh ? isKept$(turn).pipe(concatMap((kept) => (kept ? EMPTY : download$.pipe(orElse(lost$))))) : download$;
}

function commit$(turn: Turn, write: Write, triesLeft: number, okBefore = false): Observable<never> {
  const { slot, trustOk } = write;
  const again$ = (ok: boolean): Observable<never> =>
    defer(() => {
      if (triesLeft > 1) return concat(fill$(turn, write), commit$(turn, write, triesLeft - 1, ok));
      throw new SensorError('line-fault', `Slot ${slot} does not hold the template that was sent to it.`, { slot });
    });
  return sendStore$(turn, slot).pipe(
    concatMap((code) => {
      const ok = code === CODE.ok;
      // Even a refusal may be the answer to a second copy of a Store that worked.
      return (ok && trustOk ? of(true) : arrived$(turn, write, ok, okBefore)).pipe(
        concatMap((stored) => (stored ? EMPTY : concat(makeRoom$(turn, write, code), again$(ok)))),
      );
    }),
  );
}

/** Sends Store, and emits its confirmation code, if it got a clear one. */
function sendStore$(turn: Turn, slot: number): Observable<number | undefined> {
  return ask$(turn, commands.store, { buffer: 1, slot }).pipe(
    tap({ subscribe: () => willChange(turn, slot) }),
    map((answer) => (E.isRight(answer) ? CODE.ok : answer.left)),
    catchError((error: unknown) => {
      if (hasCode(error, 'line-fault', 'buffer-lost')) return of(undefined);
      throw error;
    }),
  );
}

/** Some vendors' modules refuse to write over a template. Any other refusal is final. */
function makeRoom$(turn: Turn, { slot, overwrite }: Write, code: number | undefined): Observable<never> {
  if (code === undefined || code === CODE.ok) return EMPTY;
  if (!SLOT_STATE_CODES.includes(code)) throw refusal(commands.store, code, { slot });
  if (overwrite) return run$(turn, commands.deletChar, { slot, count: 1 }).pipe(ignoreElements());
  throw slotOccupied(slot, code);
}

/**
 * Whether the slot holds the template, by its bytes or else by Search. For a finger that has just gone into a free slot
 * a hit is proof enough, and much quicker.
 */
function arrived$(turn: Turn, write: Write, ok: boolean, okBefore: boolean): Observable<boolean> {
  const { slot, data, fresh, overwrite } = write;
  const found$ = defer(() => (turn.buffers.isValid(1) ? foundIn$(turn, 1, slot) : of(false))).pipe(
    // The refusal of a doubled Store can pass for Search's.
    catchError((error: unknown) => (hasCode(error, 'buffer-lost', 'refused') ? of(false) : throwError(() => error))),
  );
  // Only the OK is left if the module allows no second Search either. A hit may be the old template, unless Store said OK.
  const bySearch$ = overwrite && !ok ? of(false) : found$.pipe(map((found) => found ?? ok));
  // Store may have cleared the buffer, and with no copy a second one would store that. The last press can still tell.
  const byPress$ = isKept$(turn).pipe(concatMap((kept) => (kept ? foundIn$(turn, 2, slot) : of(false))));
  if (!data) return bySearch$.pipe(concatMap((found) => (found || !ok ? of(found) : byPress$.pipe(map(Boolean)))));

  const byMatch$ = compare$(turn).pipe(map(({ type }) => type === 'matched'));
  // A module need not keep a template to the byte. The same finger will do, though where that may be the template being
  // replaced, it takes two OKs in a row.
  const sameFinger$ = defer(() =>
    !ok || (overwrite && !fresh && !okBefore) || !turn.buffers.isValid(1)
      ? of(false)
      : found$.pipe(concatMap((found) => (found ? of(true) : byMatch$))),
  );
  const byBytes$ = readSlot$(turn, slot, 2).pipe(
    concatMap((read) => {
      if (!read || isBlank(read)) return of(false);
      const same$ = holdsTemplate(read, data) ? of(true) : sameFinger$;
      return same$.pipe(tap((same) => same && write.onRead?.(read)));
    }),
    orElse(bySearch$),
  );
  return ok && fresh && !overwrite ? found$.pipe(concatMap((found) => (found ? of(true) : byBytes$))) : byBytes$;
}

/** Running the flow again could store the finger twice, so the error is no longer transient. */
function withDoubt(error: unknown, slot: number): unknown {
  if (!(error instanceof SensorError && (error.transient || error.code === 'unsupported'))) return error;
  const fact = `The template may have been stored in slot ${slot}.`;
  return amend(error, fact, 'Look at the slot before you try again.', { slot, transient: false });
}
