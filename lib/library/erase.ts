// A revoked finger must really be gone, so no OK is taken at its word.

import * as E from '#either';
import { concatMap, defer, filter, ignoreElements, map, of, tap, type Observable } from 'rxjs';
import { isResult } from '../events.js';
import { ask$, onError, orElse, TRIES, tryUpTo$, type Turn } from '../link/index.js';
import * as CODE from '../protocol/codes.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { refusal } from '../protocol/confirmation.js';
import { SensorError } from '../protocol/error.js';
import { clearance$, type Checkpoint, type Target } from './identity.js';
import { isOccupied$, roughInventory$ } from './inventory.js';
import { libraryOf } from './library.js';
import { isUsed$ } from './load.js';
import { count$, isPlausible } from './report.js';

/** Empties a slot, and asks it, by way of `buffer`. */
export function deleteSlot$(turn: Turn, target: Target, buffer?: FeatureBuffer): Observable<never> {
  const { slot } = target;
  const library = libraryOf(turn);
  const occupied$ = isOccupied$(turn, slot).pipe(filter(isResult), orElse(of(true)));
  return erase$(turn, target, (onlyIf) => {
    library.willChange(slot);
    return ask$(turn, commands.deletChar, { slot, count: 1 }, { onlyIf }).pipe(
      concatMap((answer) =>
        (E.isRight(answer) ? isUsed$(turn, slot, buffer) : occupied$).pipe(
          map((used) => {
            // Some modules refuse to delete an empty slot.
            if (used && E.isLeft(answer)) throw refusal(commands.deletChar, answer.left, { slot });
            return used && stillThere(`Slot ${slot} still holds its template.`, slot);
          }),
        ),
      ),
    );
  }).pipe(tap({ complete: () => library.noteEmpty(slot) }));
}

/** Empties every slot. The count shows that it worked by falling to 0 from `before`, and otherwise the slots are asked. */
export function deleteLibrary$(turn: Turn, since: Checkpoint, before: number | undefined): Observable<never> {
  const bySlots$ = roughInventory$(turn).pipe(
    filter(isResult),
    map(({ slots, damaged }) => slots.length + damaged.length),
  );
  return erase$(turn, { slot: 0, replaces: true, since }, (onlyIf) => {
    libraryOf(turn).forget();
    libraryOf(turn).found.clear();
    return ask$(turn, commands.empty, {}, { onlyIf }).pipe(
      concatMap((answer) => {
        if (E.isLeft(answer) && answer.left !== CODE.libraryEmpty) throw refusal(commands.empty, answer.left);
        return count$(turn);
      }),
      concatMap((after = -1) => (isPlausible(after, turn.capacity) || (before && after === 0) ? of(after) : bySlots$)),
      map((left) => left > 0 && stillThere(`The library still holds ${left} templates.`)),
    );
  });
}

/** Sends a deletion until `send` finds nothing left. Where nothing can tell, it is sent twice. */
function erase$(
  turn: Turn,
  target: Target,
  send: (onlyIf: () => boolean) => Observable<SensorError | false>,
): Observable<never> {
  let unchecked = 0;
  let failure: unknown;
  const lastFailure = (): unknown => failure ?? new SensorError('line-fault', 'The deletion got no clear reply.');
  return tryUpTo$(TRIES.erase, lastFailure, (count) =>
    clearance$(turn, target, count).pipe(
      concatMap(send),
      orElse(defer(() => (++unchecked < 2 ? [] : [false]))),
      onError(['buffer-lost'], []),
      filter((left) => !(failure = left)),
    ),
  ).pipe(ignoreElements());
}

function stillThere(message: string, slot?: number): SensorError {
  return new SensorError('refused', message, { slot, hint: 'Check the power. The flash may be worn out.' });
}
