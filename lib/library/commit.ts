import {
  catchError,
  concat,
  concatMap,
  EMPTY,
  ignoreElements,
  map,
  of,
  throwError,
  type Observable,
  type ObservableInput,
} from 'rxjs';
import { downloadTemplate$, mayBeSwapped, module$, type Module, type Turn } from '../link/index.js';
import { SensorError } from '../protocol/error.js';
import { holdsTemplate } from '../protocol/template.js';
import { deleteSlot$ } from './erase.js';
import { orElse } from './evidence.js';
import type { StoredTemplate } from './read-all.js';
import { proveUsable$, readWhole$, slotHolds$ } from './read.js';
import { compare$ } from './search.js';
import { store$, type Write } from './store.js';

/** A template that has just been enrolled. */
export interface NewTemplate extends StoredTemplate {
  /** As it was before Store. It differs from `data` only on a module that alters what it stores. */
  readonly made: Uint8Array;
}

/** Stores a template that the module has just made. With `commit`, either both happen or the slot is left empty. */
export function storeNew$(
  turn: Turn,
  write: Pick<Write, 'slot' | 'data' | 'overwrite'>,
  commit?: (stored: NewTemplate) => ObservableInput<unknown>,
): Observable<never> {
  const { slot, data } = write;
  if (!commit) return store$(turn, { ...write, fresh: true });
  if (!data) {
    throw new SensorError('unsupported', 'This module does not send its templates to the host. Nothing was stored.', {
      hint: 'Enroll by slot number, which needs no template on the host.',
    });
  }
  const record$ = (critical: Turn, module: Module): Observable<never> => {
    let stored = { slot, data };
    return keptAs$(critical, module, stored).pipe(
      concatMap((kept) => commit({ ...(stored = { slot, data: kept }), made: data })),
      ignoreElements(),
      catchError((error: unknown) =>
        concat(
          undo$(critical, module, stored),
          throwError(() => error),
        ),
      ),
    );
  };
  return module$(turn).pipe(
    concatMap((module) =>
      turn.critical$((critical) => concat(store$(critical, { ...write, fresh: true }), record$(critical, module))),
    ),
  );
}

/**
 * The slot's own bytes are what a later read will find. If the line fails now, or they are not this finger's, as after
 * a swap, those from before Store will do.
 */
function keptAs$(turn: Turn, module: Module, { slot, data }: StoredTemplate): Observable<Uint8Array> {
  const sameFinger$ = concat(downloadTemplate$(turn, 2, data), compare$(turn)).pipe(
    map(({ type }) => type === 'matched'),
    orElse(of(false)),
  );
  return readWhole$(turn, slot).pipe(
    concatMap((read) => {
      if (!read) return of(data);
      if (holdsTemplate(read, data)) return concat(proveUsable$(turn, module, data), of(read));
      return sameFinger$.pipe(map((same) => (same ? read : data)));
    }),
    catchError((error: unknown) =>
      error instanceof SensorError && error.transient ? of(data) : throwError(() => error),
    ),
  );
}

/** Empties the slot if it can, unless that is now another module's, with someone else in it. */
function undo$(turn: Turn, module: Module, { slot, data }: StoredTemplate): Observable<never> {
  return slotHolds$(turn, slot, data).pipe(
    concatMap((holds) => (holds || !mayBeSwapped(turn, module) ? deleteSlot$(turn, module, slot) : EMPTY)),
    catchError(() => EMPTY),
  );
}
