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
  throwError,
  type Observable,
} from 'rxjs';
import { ask$, ready$, run$ } from '../../link/ask.js';
import type { Turn } from '../../link/turn.js';
import { isBlank } from '../../protocol/bytes.js';
import { commands } from '../../protocol/commands.js';
import { CODE, refusal, SLOT_STATE_CODES } from '../../protocol/confirmation.js';
import { amend, hasCode, SensorError } from '../../protocol/error.js';
import { holdsTemplate } from '../../protocol/template.js';
import { downloadTemplate$ } from './download.js';
import { compare$ } from './look-up.js';
import { mayBeCut, readSlot$ } from './upload.js';

const MAX_TRIES = 5;

/** One template on its way into a slot that may be written. */
export interface Write {
  readonly slot: number;
  readonly data: Uint8Array;
  /** Whether the module has just made it, so that buffer 1 holds it already. */
  readonly fresh?: boolean;
  readonly overwrite?: boolean;
  /** Whether the download is read back. The default is true. */
  readonly readBack?: boolean;
  /** Whether a clear OK is taken at its word. Otherwise the slot is read. */
  readonly trustOk?: boolean;
  /** Whether the flow is safe to run again even if this template was stored. */
  readonly resumable?: boolean;
}

/**
 * Stores a template. Store is never resent blindly, since a module that restarted would store an empty buffer:
 * when in doubt the slot is read, and the buffer is filled again from the host's copy. The slot never changes.
 */
export function store$(turn: Turn, write: Write): Observable<never> {
  const { slot, data, fresh, readBack } = write;
  const fill$ = downloadTemplate$(turn, 1, data, readBack);
  const commit$ = (tries: number): Observable<never> =>
    tell$(turn, slot).pipe(
      concatMap((told) => {
        const ok = told === CODE.ok;
        // Even a refusal may be the answer to a second copy of a Store that worked.
        return (ok && write.trustOk ? of(true) : arrived$(turn, write, ok)).pipe(
          concatMap((stored) => (stored ? EMPTY : concat(makeRoom$(turn, write, told), again$(tries)))),
        );
      }),
    );
  const again$ = (tries: number): Observable<never> =>
    defer(() => {
      if (tries < MAX_TRIES && !(fresh && mayBeCut(turn, data))) return concat(fill$, commit$(tries + 1));
      throw new SensorError('line-fault', `Slot ${slot} does not hold the template that was sent to it.`, { slot });
    });
  return concat(
    fresh ? EMPTY : fill$,
    ready$(turn).pipe(ignoreElements()),
    // Once Store is out, stopping could leave an empty template in the slot.
    turn
      .duty$(commit$(1))
      .pipe(catchError((error: unknown) => throwError(() => (write.resumable ? error : withDoubt(error, slot))))),
  );
}

/** Sends Store, and emits its confirmation code, if it got a clear one. */
function tell$(turn: Turn, slot: number): Observable<number | undefined> {
  return ask$(turn, commands.store, { buffer: 1, slot }).pipe(
    map((answer) => (E.isRight(answer) ? CODE.ok : answer.left)),
    catchError((error: unknown) => {
      if (hasCode(error, 'line-fault', 'buffer-lost')) return of(undefined);
      throw error;
    }),
  );
}

/** Some vendors' modules refuse to write over a template. Any other refusal is final. */
function makeRoom$(turn: Turn, { slot, overwrite }: Write, told: number | undefined): Observable<never> {
  if (told === undefined || told === CODE.ok) return EMPTY;
  if (!SLOT_STATE_CODES.includes(told)) throw refusal(commands.store, told, { slot });
  if (overwrite) return run$(turn, commands.deletChar, { slot, count: 1 }).pipe(ignoreElements());
  throw new SensorError('slot-occupied', `Slot ${slot} already holds a template.`, { slot, confirmation: told });
}

function arrived$(turn: Turn, { slot, data, fresh }: Write, ok: boolean): Observable<boolean> {
  return readSlot$(turn, slot, 2).pipe(
    concatMap((read) => {
      if (!read || isBlank(read)) return of(false);
      if (holdsTemplate(read, data)) return of(true);
      // A module need not keep its own template to the byte. It will do if it is the same finger.
      if (!ok || !fresh || turn.link.buffers.trust(1) !== 'good') return of(false);
      return compare$(turn).pipe(map(({ type }) => type === 'matched'));
    }),
  );
}

/** Running the flow again could store the finger twice, so the error is no longer transient. */
function withDoubt(error: unknown, slot: number): unknown {
  if (!(error instanceof SensorError) || !error.transient) return error;
  const fact = `The template may have been stored in slot ${slot}.`;
  return amend(error, fact, 'Look at the slot before you try again.', { slot, transient: false });
}
