import { catchError, concat, concatMap, EMPTY, ignoreElements, map, of, throwError } from 'rxjs';
import type { Observable, ObservableInput } from 'rxjs';
import { callback$, critical$, onError, orElse, type Turn } from '../link/index.js';
import { SensorError } from '../protocol/error.js';
import { holdsTemplate } from '../protocol/template.js';
import { deleteSlot$ } from './erase.js';
import { libraryOf, type StoredTemplate } from './library.js';
import { isSameFinger$, proveUsable$, readWhole$ } from './read.js';
import { store$, type Write } from './store.js';

/** A template that has just been enrolled. */
export interface NewTemplate extends StoredTemplate {
  /** As it was before Store. It differs from `data` only on a module that alters what it stores. */
  readonly made: Uint8Array;
}

type Commit = (stored: NewTemplate) => ObservableInput<unknown>;

/** Stores a template that the module has just made. With `commit`, either both happen or the slot is left empty. */
export function storeNew$(turn: Turn, write: Write, commit?: Commit): Observable<never> {
  const { slot, data: made, since } = write;
  const stored$ = (on: Turn): Observable<never> => store$(on, { ...write, fresh: true }).pipe(ignoreElements());
  if (!commit) return stored$(turn);
  if (!made) {
    const hint = 'Enroll by slot number, which needs no template on the host.';
    throw new SensorError('unsupported', 'This module does not send its templates to the host. Nothing was stored.', {
      hint,
    });
  }
  return critical$(turn, (critical) => {
    let data = made;
    const record$ = keptAs$(critical, slot, made).pipe(
      concatMap((kept) => {
        libraryOf(turn).noteSource(slot, made, (data = kept));
        return callback$(turn, 'commit', () => commit({ slot, data, made }));
      }),
      ignoreElements(),
      catchError((error: unknown) => {
        const undo$ = deleteSlot$(critical, { slot, replaces: data, since }).pipe(catchError(() => EMPTY));
        return concat(
          undo$,
          throwError(() => error),
        );
      }),
    );
    return concat(stored$(critical), record$);
  });
}

/**
 * The slot's own bytes are what a later read will find. If the line fails now, or they are not this finger's, as after
 * a swap, those from before Store will do.
 */
function keptAs$(turn: Turn, slot: number, made: Uint8Array): Observable<Uint8Array> {
  return readWhole$(turn, slot).pipe(
    concatMap((data) => {
      if (!data) return of(made);
      if (holdsTemplate(data, made)) return concat(proveUsable$(turn, made), of(data));
      return isSameFinger$(turn, { slot, data }, made).pipe(
        orElse(of(false)),
        map((same) => (same ? data : made)),
      );
    }),
    onError(['no-response', 'disconnected', 'port-busy', 'line-fault', 'buffer-lost'], [made]),
  );
}
