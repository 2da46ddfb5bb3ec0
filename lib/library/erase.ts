// A revoked finger must really be gone, so no OK is taken at its word.

import * as E from '#either';
import { concatMap, EMPTY, filter, map, of, tap, type Observable } from 'rxjs';
import { isResult } from '../events.js';
import { ask$, module$, readConsistently$, type Module, type Turn } from '../link/index.js';
import * as CODE from '../protocol/codes.js';
import { commands } from '../protocol/commands.js';
import { refusal } from '../protocol/confirmation.js';
import { SensorError } from '../protocol/error.js';
import { noteEmpty, willChange } from './cache.js';
import { learntOf, orElse } from './evidence.js';
import { isOccupied$, roughInventory$ } from './inventory.js';
import { isUsed$ } from './load.js';
import { count$, isTelling } from './report.js';

const MAX_TRIES = 3;
const WORN = 'Check the power. The flash may be worn out.';

/** Empties a slot, and asks it. Where it cannot be asked, the command is sent twice. */
export function deleteSlot$(turn: Turn, module: Module, slot: number, tries = 1): Observable<never> {
  const send$ = ask$(turn, commands.deletChar, { slot, count: 1 }).pipe(
    tap({ subscribe: () => willEmpty(turn, module, slot) }),
  );
  const afterOk$ = isUsed$(turn, slot).pipe(orElse(readConsistently$(turn, send$.pipe(map(() => false)))));
  // Some modules refuse to delete an empty slot.
  const afterRefusal$ = isOccupied$(turn, slot).pipe(
    filter((event) => typeof event === 'boolean'),
    orElse(of(true)),
  );
  return send$.pipe(
    concatMap((answer) =>
      (E.isRight(answer) ? afterOk$ : afterRefusal$).pipe(
        concatMap((used) => {
          if (!used) return EMPTY;
          if (E.isLeft(answer)) throw refusal(commands.deletChar, answer.left, { slot });
          if (tries < MAX_TRIES) return deleteSlot$(turn, module, slot, tries + 1);
          throw new SensorError('refused', `Slot ${slot} still holds its template.`, { slot, hint: WORN });
        }),
      ),
    ),
    tap({ complete: () => noteEmpty(turn, slot) }),
  );
}

/** Empties every slot. The count shows that it worked by falling to 0, and otherwise the slots are asked. */
export function deleteLibrary$(turn: Turn): Observable<never> {
  const send$ = module$(turn).pipe(
    tap((module) => willEmpty(turn, module)),
    concatMap(() => ask$(turn, commands.empty, {})),
    concatMap((answer) => {
      if (E.isLeft(answer) && answer.left !== CODE.libraryEmpty) throw refusal(commands.empty, answer.left);
      return module$(turn);
    }),
  );
  const bySlots$ = roughInventory$(turn).pipe(
    filter(isResult),
    map(({ slots, damaged }) => slots.length + damaged.length),
    orElse(readConsistently$(turn, send$.pipe(map(() => 0)))),
  );
  const try$ = (before: number | undefined, tries: number): Observable<never> =>
    send$.pipe(
      concatMap(({ parameters: { capacity } }) =>
        count$(turn).pipe(
          concatMap((after) => (isTelling(after, capacity) || (before && after === 0) ? of(after ?? 0) : bySlots$)),
        ),
      ),
      concatMap((left) => {
        if (left === 0) return EMPTY;
        if (tries < MAX_TRIES) return try$(before, tries + 1);
        throw new SensorError('refused', `The library still holds ${left} templates.`, { hint: WORN });
      }),
    );
  return count$(turn).pipe(concatMap((before) => try$(before, 1)));
}

/** It is noted before the command, since a flow that is cancelled never hears the reply. With no slot, all are meant. */
function willEmpty(turn: Turn, module: Module, slot?: number): void {
  const known = learntOf(module);
  willChange(turn, slot);
  if (known.loading === 'full') known.loading = undefined;
  if (slot === undefined) known.scan = undefined;
  else known.scan?.used.delete(slot);
}
