import { from, lastValueFrom } from 'rxjs';
import {
  enrollPerson$,
  identifyPerson$,
  memoryStore,
  removePerson$,
  syncPeople$,
  type Roster,
} from '../../lib/people/index.js';
import { rig } from '../support/rig.js';

export const rosterOf = (store): Promise<Roster> => lastValueFrom(store.load());

/** A module with nobody in it, and a store. A finger is its owner's name in lower case, unless another is given. */
export function door(simulatorOptions = {}, store = memoryStore()) {
  const base = rig({ enrolled: [], capacity: 20, ...simulatorOptions });
  const { sensor, sim, result, by, advance } = base;
  const enrolment$ = (name, finger = name.toLowerCase()) => enrollPerson$(sensor, store, { name }).pipe(by(finger));
  return {
    ...base,
    store,
    enrolment$,
    enroll: (...names) => names.map((name) => result(enrolment$(name))),
    remove: (name) => result(removePerson$(store, { name })),
    sync: (options?) => result(syncPeople$(sensor, store, options)),
    identify: (finger) => result(identifyPerson$(sensor, store).pipe(by(finger))),
    /** A press for the watchers. */
    tap: (finger) => (sim.person.tap(finger, 1200), advance(2000)),
    names: () => {
      let names;
      from(store.load()).subscribe(({ people }) => (names = people.map(({ name }) => name)));
      return names;
    },
  };
}

/** A store with these people, who were enrolled on another module. */
export function storeWith(names, simulatorOptions = {}) {
  const other = door({ seed: 2, ...simulatorOptions });
  other.enroll(...names);
  return other.store;
}

export const said = ({ events }) => events.map(({ type, person, slot }) => person?.name ?? slot ?? type);
