import * as E from '#either';
import { catchError, concatMap, EMPTY, map, of, tap, throwError, type Observable } from 'rxjs';
import {
  ask$,
  critical$,
  downloadTemplate$,
  keepsMerged$,
  onError,
  orElse,
  TRIES,
  tryUpTo$,
  type Turn,
} from '../link/index.js';
import * as CODE from '../protocol/codes.js';
import { commands } from '../protocol/commands.js';
import { refusal, SLOT_STATE_CODES } from '../protocol/confirmation.js';
import { amend, SensorError } from '../protocol/error.js';
import { deleteSlot$ } from './erase.js';
import { clearance$, type Target } from './identity.js';
import { libraryOf } from './library.js';
import { templateLost } from './merge.js';
import { proof$ } from './proof.js';
import { mayBeCut } from './read.js';
import { slotOccupied } from './slots.js';

/** One template on its way into a slot. */
export interface Write extends Target {
  /** The host's copy. Only a fresh template from a module that does not upload has none. */
  readonly data: Uint8Array | undefined;
  /** Whether the module has just made it, so that buffer 1 holds it already. */
  readonly fresh?: true;
  /** Whether the download is read back. The default is true. */
  readonly readBack?: boolean | undefined;
  /** Whether a clear OK is taken at its word. Otherwise the slot is checked. */
  readonly trustOk?: boolean | undefined;
  /** Whether the flow is safe to run again even if this template was stored. */
  readonly resumable?: boolean | undefined;
}

/** What a slot holds after Store, or just `true` if its bytes are not known. */
type Kept = Uint8Array | true;

/**
 * Stores a template. Store is never resent blindly, since a module that restarted would store an empty buffer:
 * when in doubt the slot is checked, and the buffer is made sure of again. The slot never changes.
 */
export function store$(turn: Turn, write: Write): Observable<Kept> {
  const { slot, data, fresh, resumable } = write;
  const prepare$ = (on: Turn, count: number): Observable<() => boolean> =>
    clearance$(on, write, count, () => fill$(on, write, count));
  const missing = (): SensorError =>
    new SensorError('line-fault', `Slot ${slot} does not hold the template that was sent to it.`, { slot });
  const finish$ = (critical: Turn, first: () => boolean): Observable<Kept> =>
    tryUpTo$(fresh && data && mayBeCut(turn, data) ? 1 : TRIES.store, missing, (count) =>
      (count === 1 ? of(first) : prepare$(critical, count)).pipe(
        concatMap((onlyIf) => send$(critical, write, count, onlyIf)),
      ),
    ).pipe(catchError((error: unknown) => throwError(() => (resumable ? error : withDoubt(error, slot)))));
  // Once Store is out, stopping could leave an empty template in the slot.
  return prepare$(turn, 1).pipe(concatMap((onlyIf) => critical$(turn, (critical) => finish$(critical, onlyIf))));
}

/** Makes sure of buffer 1. A fresh template stays if it can, since a download that the module cannot take would spoil it. */
function fill$(turn: Turn, { data, fresh, readBack, since }: Write, count: number): Observable<never> {
  const lost$ = throwError(templateLost);
  const download$ = data ? downloadTemplate$(turn, 1, data, readBack) : lost$;
  if (!fresh) return download$;
  if (count === 1 && since.counts().outages === 0) return EMPTY;
  return keepsMerged$(turn).pipe(concatMap((kept) => (kept ? EMPTY : download$.pipe(orElse(lost$)))));
}

/** Sends Store once, and emits if the template is then in the slot. */
function send$(turn: Turn, write: Write, count: number, onlyIf: () => boolean): Observable<Kept> {
  const { slot, data, trustOk, replaces } = write;
  const [library, counts] = [libraryOf(turn), turn.countFromNow()];
  // Some vendors' modules refuse to write over a template. Any other refusal is final.
  const makeRoom$ = (code: number | undefined): Observable<never> => {
    if (code === undefined || code === CODE.ok) return EMPTY;
    if (!SLOT_STATE_CODES.includes(code)) throw refusal(commands.store, code, { slot });
    if (replaces) return deleteSlot$(turn, write, 2);
    throw slotOccupied(slot, code);
  };
  library.willChange(slot, data);
  return ask$(turn, commands.store, { buffer: 1, slot }, { checked: true, onlyIf }).pipe(
    map((answer) => (E.isRight(answer) ? CODE.ok : answer.left)),
    onError(['line-fault', 'buffer-lost'], [undefined]),
    concatMap((code) => {
      if (code === CODE.ok && trustOk && data && counts().outages === 0) return of(data);
      // Even a refusal may be the answer to a second copy of a Store that worked.
      return proof$(turn, write, code === CODE.ok, count).pipe(
        concatMap((kept) => (kept ? of(kept) : makeRoom$(code))),
      );
    }),
    tap((kept) => library.noteStored(slot, kept)),
  );
}

/** Running the flow again could store the finger twice, so the error is no longer transient. */
function withDoubt(error: unknown, slot: number): unknown {
  if (!(error instanceof SensorError && (error.transient || error.code === 'unsupported'))) return error;
  const fact = `The template may have been stored in slot ${slot}.`;
  return amend(error, fact, 'Look at the slot before you try again.', { slot, transient: false });
}
