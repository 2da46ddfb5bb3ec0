import * as t from 'io-ts';
import { catchError, defer, map, of, retry, tap, throwError, type Observable } from 'rxjs';
import { enroll$, type EnrollOptions, type Sensor, type Step } from '../index.js';
import { Swapped } from '../library/index.js';
import { checkedOptions } from '../protocol/check.js';
import { hasCode } from '../protocol/error.js';
import {
  afterSync$,
  FINGER_OPTIONS,
  save$,
  taken$,
  type InSync,
  type NewFinger,
  type PersonEnrolled,
} from './add-finger.js';
import type { ById } from './find.js';
import type { Person } from './roster.js';
import type { RosterStore } from './store.js';

/** What {@link enrollPerson$} takes. */
export interface EnrollPersonOptions
  extends NewFinger, Omit<EnrollOptions, 'overwrite' | 'allowDuplicate' | 'commit'> {}

/** `enroll$` checks the values of its own options. */
const PASSED_ON = ['slot', 'presses', 'fingerTimeout', 'rescans', 'freshPress', 'pollInterval', 'touch$'];
const Options = t.type({ ...FINGER_OPTIONS, ...Object.fromEntries(PASSED_ON.map((key) => [key, t.unknown])) });

/**
 * Syncs, enrolls a finger, and saves it under a name. Ends with `enrolled`, or fails with `already-enrolled` for a finger
 * that anyone on the roster has. Cancelling it leaves no template without a name. If the module is swapped, it starts
 * over once.
 *
 * @example
 * ```ts
 * enrollPerson$(sensor, store, { name: 'Ann', label: 'left thumb' }).subscribe(({ type }) => console.log(type));
 * ```
 */
export function enrollPerson$(
  sensor: Sensor,
  store: RosterStore,
  options: EnrollPersonOptions | ById<EnrollPersonOptions>,
): Observable<Step | PersonEnrolled> {
  return defer(() => {
    checkedOptions(Options, options);
    return afterSync$(sensor, store, options, 1, (module) => enrollAndSave$(module, options));
  }).pipe(retry({ count: 1, delay: (error: unknown) => (error instanceof Swapped ? of(0) : throwError(() => error)) }));
}

function enrollAndSave$(
  module: InSync,
  options: EnrollPersonOptions | ById<EnrollPersonOptions>,
): Observable<Step | PersonEnrolled> {
  let person: Person;
  return enroll$(module.held, {
    ...Object.fromEntries(Object.entries(options).filter(([key]) => PASSED_ON.includes(key))),
    allowDuplicate: module.synced.unknown,
    commit: ({ made, data }) => save$(module, options, made, data).pipe(tap((saved) => (person = saved))),
  }).pipe(
    map((event) => (event.type === 'enrolled' ? { ...event, person } : event)),
    catchError((error: unknown) =>
      hasCode(error, 'already-enrolled') && error.slot !== undefined
        ? taken$(module, error.slot)
        : throwError(() => error),
    ),
  );
}
