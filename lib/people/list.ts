import { map, type Observable } from 'rxjs';
import { personWithRules, type PersonRules } from './access/rules.js';
import type { Person } from './roster.js';
import { timed, type RosterStore } from './store.js';

/** Everyone on the roster, without their templates. */
export interface PeopleList {
  /** Tells this event from the others. */
  readonly type: 'people';
  /** In the roster's order. */
  readonly people: readonly (Person & PersonRules & { readonly fingers: readonly { readonly label: string }[] })[];
}

/** Lists everyone in a form that is safe to show or send, and needs no module. Ends with `people`. */
export function listPeople$(store: RosterStore): Observable<PeopleList> {
  return timed(store).load$.pipe(
    map(({ people }) => ({
      type: 'people',
      people: people.map((person) => ({
        ...personWithRules(person),
        fingers: person.fingers.map(({ label }) => ({ label })),
      })),
    })),
  );
}
