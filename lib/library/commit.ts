import {
  catchError,
  concat,
  concatMap,
  EMPTY,
  ignoreElements,
  of,
  throwError,
  type Observable,
  type ObservableInput,
} from 'rxjs';
import { module$, type Turn } from '../link/index.js';
import { SensorError } from '../protocol/error.js';
import { deleteSlot$ } from './erase.js';
import type { StoredTemplate } from './read-all.js';
import { readWhole$ } from './read.js';
import { store$, type Write } from './store.js';

/** Stores a template that the module has just made. With `commit`, either both happen or the slot is left empty. */
export function storeNew$(
  turn: Turn,
  write: Pick<Write, 'slot' | 'data' | 'overwrite'>,
  commit?: (stored: StoredTemplate) => ObservableInput<unknown>,
): Observable<never> {
  const { slot, data } = write;
  if (!commit) return store$(turn, { ...write, fresh: true });
  if (!data) {
    throw new SensorError('unsupported', 'This module does not send its templates to the host. Nothing was stored.', {
      hint: 'Enroll by slot number, which needs no template on the host.',
    });
  }
  return turn.critical$((critical) => {
    // The slot's own bytes are what a later read will find. If the line fails now, those from before Store will do.
    const stored$ = readWhole$(critical, slot).pipe(
      catchError((error: unknown) =>
        error instanceof SensorError && error.transient ? of(data) : throwError(() => error),
      ),
    );
    const undo$ = module$(critical).pipe(
      concatMap((module) => deleteSlot$(critical, module, slot)),
      catchError(() => EMPTY),
    );
    return concat(
      store$(critical, { ...write, fresh: true }),
      stored$.pipe(
        concatMap((read) => commit({ slot, data: read ?? data })),
        ignoreElements(),
        catchError((error: unknown) =>
          concat(
            undo$,
            throwError(() => error),
          ),
        ),
      ),
    );
  });
}
