// Might this be another module? A swap behind an open port shows only as an outage, and so does a stray byte.

import { concat, concatMap, defer, EMPTY, every, ignoreElements, of, tap, type Observable } from 'rxjs';
import { andThen, module$, onError, orElse, provePairing$, type Counts, type Turn } from '../link/index.js';
import { isBlank } from '../protocol/bytes.js';
import { SensorError } from '../protocol/error.js';
import { holdsTemplate, isNear } from '../protocol/template.js';
import { isInUse$ } from './inventory.js';
import { libraryOf, type StoredTemplate } from './library.js';
import { isSameFinger$, readSlot$ } from './read.js';

/** Modules that were filled from one roster agree in most slots, so a library this small is read whole. */
const SMALL = 8;
/** A line may bring a stray byte with every reply, so only this many tries of a write are called off for one. */
const STRICT_TRIES = 2;

/** The module as it was when some work began. */
export interface Checkpoint {
  readonly identity: number;
  readonly counts: () => Counts;
}

/** A slot that is about to be written or emptied. */
export interface Target {
  readonly slot: number;
  /** What may be destroyed: anything, nothing, or just this template. The caller has looked, after `since`. */
  readonly replaces: boolean | Uint8Array;
  readonly since: Checkpoint;
}

/** The module has turned out to be another in the middle of some work. */
export class Swapped extends SensorError {
  constructor(slot?: number) {
    super('wrong-sensor', 'The module was swapped, or its library changed, before the work was done.', {
      slot,
      hint: 'Nothing on this module was overwritten. Check that it is the right one, and start again.',
    });
  }
}

/** Settles any doubt from before, so that it is not held against the work that begins now. */
export function checkpoint$(turn: Turn): Observable<Checkpoint> {
  return module$(turn).pipe(concatMap(() => settle$(turn).pipe(andThen(() => [checkpointOf(turn)]))));
}

export function checkpointOf(turn: Turn): Checkpoint {
  return { identity: libraryOf(turn).identity, counts: turn.countFromNow() };
}

/** Fails with {@link Swapped} if the module is another than at the checkpoint. It sends nothing unless in doubt. */
export function confirm$(turn: Turn, { identity }: Checkpoint): Observable<never> {
  const compare = (): void => {
    if (libraryOf(turn).identity !== identity) throw new Swapped();
  };
  return settle$(turn).pipe(tap({ complete: compare }));
}

/** Asks for the pairing record, or else reads a few of the slots that are known. */
function settle$(turn: Turn): Observable<never> {
  const library = libraryOf(turn);
  const bySlots$ = defer(() => sampleOf(library.templates)).pipe(
    concatMap((known) => stillHolds$(turn, known)),
    every(Boolean),
  );
  return defer(() => {
    if (!library.inDoubt) return EMPTY;
    return turn.pairingPage === undefined ? bySlots$ : concat(provePairing$(turn), of(true));
  }).pipe(
    tap((same) => library.checked(same)),
    ignoreElements(),
  );
}

function sampleOf<T>(all: readonly T[]): readonly T[] {
  const last = all.length - 1;
  const spread = [0, 1, 2, 3].map((third) => Math.round((last * third) / 3));
  return all.length <= SMALL ? all : all.filter((_, i) => spread.includes(i));
}

/** Whether nothing speaks against the slot holding this template, or what a few matches have made of it. */
export function stillHolds$(turn: Turn, { slot, data }: StoredTemplate): Observable<boolean> {
  return readSlot$(turn, slot, 2).pipe(
    concatMap((read) => {
      if (!read || holdsTemplate(read, data)) return of(read !== undefined);
      return isNear(read, data) ? isSameFinger$(turn, { slot, data: read }, data) : of(false);
    }),
    // The module refuses the template's size, so it is another model.
    onError(['invalid-argument'], [false]),
    orElse(of(true)),
  );
}

/**
 * Clears the way for one try of a command that destroys something. After an outage the module is confirmed, and the
 * slot asked again once `fill` has run. It emits the command's `onlyIf`, which covers the moments that are left.
 */
export function clearance$(
  turn: Turn,
  target: Target,
  count: number,
  fill: () => Observable<never> = () => EMPTY,
): Observable<() => boolean> {
  const { since } = target;
  return confirm$(turn, since).pipe(
    andThen(() => {
      const counts = turn.countFromNow();
      const ask$ = defer(() => (since.counts().outages === 0 ? EMPTY : checkFree$(turn, target)));
      return concat(fill(), ask$, [() => count > STRICT_TRIES || counts().outages === 0]);
    }),
  );
}

/** Fails with {@link Swapped} if the slot holds what may not be destroyed. It leaves buffer 1 alone. */
export function checkFree$(turn: Turn, { slot, replaces }: Target): Observable<never> {
  if (replaces === true) return EMPTY;
  const read$ = readSlot$(turn, slot, 2).pipe(orElse(of(undefined)));
  return isInUse$(turn, slot, of(false), 2).pipe(
    orElse(of(true)),
    concatMap((used) => (used ? read$ : EMPTY)),
    concatMap((read) => {
      if (read && (isBlank(read) || (replaces && holdsTemplate(read, replaces)))) return EMPTY;
      const sure = read && !libraryOf(turn).has('may-load-empty-slots');
      libraryOf(turn).checked(false);
      if (sure) throw new Swapped(slot);
      const message = `The module may have been swapped, and cannot show what slot ${slot} holds now.`;
      throw new SensorError('line-fault', message, { slot, hint: 'Nothing was overwritten. Try again.' });
    }),
  );
}
