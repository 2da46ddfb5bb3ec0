// A check is evidence, never a precondition: where a module cannot give one kind, the next best is used.

import { catchError, throwError, type Observable, type OperatorFunction } from 'rxjs';
import { isLack, type Module } from '../link/index.js';

/** Goes on with `next$` if the module lacks what the source needs. A line fault stays an error, and lowers no guard. */
export function orElse<T, U>(next$: Observable<U>): OperatorFunction<T, T | U> {
  return catchError((error: unknown) => (isLack(error) ? next$ : throwError(() => error)));
}

/** What has been learnt about a module's library since the port was opened. */
export interface Learnt {
  /** Whether LoadChar has been seen to refuse an empty slot. While the library is `full` there is none to try. */
  loading?: 'exact' | 'unproven' | 'full';
  /** What the last scan found, with the changes since, and the module's count if that disagreed. */
  scan?: { readonly used: Set<number>; readonly counted: number | undefined };
  /** Whether its templates have been shown to fit the transport's `templateLimit`. */
  withinLimit?: boolean;
  /** Whether one template has been read twice with the same bytes. */
  steady?: boolean;
  /** Whether a template that it uploaded has gone back in and matched the original. */
  usable?: boolean;
  /** The module as it was when Store was last seen to keep a downloaded template to the byte. */
  keptBytes?: Module;
  /** Whether its index has shown slot 0, which one that is shifted never does. */
  unshifted?: boolean;
}

const learnt = new WeakMap<Module['id'], Learnt>();

export function learntOf({ id }: Module): Learnt {
  const known = learnt.get(id) ?? {};
  learnt.set(id, known);
  return known;
}
