import * as t from 'io-ts';
import { defer, map, type Observable } from 'rxjs';
import { checkedOptions, integer } from '../protocol/check.js';
import { Name, singleSpaced } from './name.js';
import { getByName, getFinger, MAX_FINGERS, personOf, remove, removeFinger, rename, type Person } from './roster.js';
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

/** Changes a name, and needs no module. Ends with `renamed`, or fails with `unknown-person` or `name-taken`. */
export function renamePerson$(
  store: RosterStore,
  options: { readonly name: string; readonly newName: string },
): Observable<Renamed> {
  return defer(() => {
    const { name, newName } = checkedOptions(t.type({ name: Name, newName: Name }), options);
    return timed(store)
      .update$((roster) => rename(roster, name, newName))
      .pipe(
        map((roster): Renamed => ({ type: 'renamed', person: personOf(getByName(roster, singleSpaced(newName))) })),
      );
  });
}

/**
 * Removes a person, and needs no module. Ends with `removed`. From then on they are matched nowhere that uses this
 * store, and the next sync of each module deletes their templates.
 */
export function removePerson$(store: RosterStore, options: { readonly name: string }): Observable<Removed> {
  return defer(() => {
    const { name } = checkedOptions(t.type({ name: Name }), options);
    let person: Person = { id: '', name };
    return timed(store)
      .update$((roster) => {
        person = personOf(getByName(roster, name));
        return remove(roster, name);
      })
      .pipe(map((): Removed => ({ type: 'removed', person })));
  });
}

const FingerOptions = t.intersection([
  t.type({ name: Name, label: Name }),
  t.partial({ nth: integer(1, MAX_FINGERS) }),
]);

/**
 * Removes one of a person's fingers, and needs no module. Ends with `finger-removed`. If several have that label, `nth`
 * must say which, from 1 in the order of enrolment.
 */
export function removeFinger$(
  store: RosterStore,
  options: { readonly name: string; readonly label: string; readonly nth?: number | undefined },
): Observable<FingerRemoved> {
  return defer(() => {
    const { name, label, nth } = checkedOptions(FingerOptions, options);
    let removed = { person: { id: '', name }, label };
    return timed(store)
      .update$((roster) => {
        const person = getByName(roster, name);
        const finger = getFinger(person, label, nth);
        removed = { person: personOf(person), label: finger.label };
        return removeFinger(roster, person, finger);
      })
      .pipe(map((): FingerRemoved => ({ type: 'finger-removed', ...removed })));
  });
}
