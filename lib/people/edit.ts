import * as t from 'io-ts';
import { defer, map, type Observable } from 'rxjs';
import { checkedOptions, integer } from '../protocol/check.js';
import { getPerson, WHO, type ById } from './find.js';
import { Name } from './name.js';
import { getFinger, MAX_FINGERS, personOf, remove, removeFinger, rename, type Person } from './roster.js';
import { timed, type RosterStore } from './store.js';

/** The person has a new name. */
export interface Renamed {
  /** Tells this event from the others. */
  readonly type: 'renamed';
  /** With the new name. */
  readonly person: Person;
}

/** The person is off the roster, and their templates are erased from the store. */
export interface Removed {
  /** Tells this event from the others. */
  readonly type: 'removed';
  /** Who they were. */
  readonly person: Person;
}

/** One finger is off the roster, and the person stays. */
export interface FingerRemoved {
  /** Tells this event from the others. */
  readonly type: 'finger-removed';
  /** Whose it was. */
  readonly person: Person;
  /** Which of theirs. */
  readonly label: string;
}

/** @inline */
type Named<Options = unknown> = (Options & { readonly name: string }) | ById<Options>;

/** Changes a name, and needs no module. Ends with `renamed`, or fails with `unknown-person` or `name-taken`. */
export function renamePerson$(store: RosterStore, options: Named<{ readonly newName: string }>): Observable<Renamed> {
  return defer(() => {
    const { newName } = checkedOptions(t.type({ ...WHO, newName: Name }), options);
    let personId: string;
    return timed(store)
      .update$((roster) => rename(roster, { personId: (personId = getPerson(roster, options).id) }, newName))
      .pipe(map((roster): Renamed => ({ type: 'renamed', person: personOf(getPerson(roster, { personId })) })));
  });
}

/**
 * Removes a person, and needs no module. Ends with `removed`. From then on they are matched nowhere that uses this
 * store, and the next sync of each module deletes their templates.
 */
export function removePerson$(store: RosterStore, options: Named): Observable<Removed> {
  return defer(() => {
    checkedOptions(t.type(WHO), options);
    let person: Person;
    return timed(store)
      .update$((roster) => {
        person = personOf(getPerson(roster, options));
        return remove(roster, options);
      })
      .pipe(map((): Removed => ({ type: 'removed', person })));
  });
}

const FingerOptions = t.intersection([t.type({ ...WHO, label: Name }), t.partial({ nth: integer(1, MAX_FINGERS) })]);

/**
 * Removes one of a person's fingers, and needs no module. Ends with `finger-removed`. If several have that label, `nth`
 * must say which, from 1 in the order of enrolment.
 */
export function removeFinger$(
  store: RosterStore,
  options: Named<{ readonly label: string; readonly nth?: number | undefined }>,
): Observable<FingerRemoved> {
  return defer(() => {
    const { label, nth } = checkedOptions(FingerOptions, options);
    let removed: Omit<FingerRemoved, 'type'>;
    return timed(store)
      .update$((roster) => {
        const person = getPerson(roster, options);
        const finger = getFinger(person, label, nth);
        removed = { person: personOf(person), label: finger.label };
        return removeFinger(roster, person, finger);
      })
      .pipe(map((): FingerRemoved => ({ type: 'finger-removed', ...removed })));
  });
}
