import { identify$, type Sensor } from 'r301t';
import type { Member } from 'r301t/people';
import { concatMap, from, map, of, toArray, type Observable } from 'rxjs';
import { listed } from '../shared/words';

/** Says which of the `unnamed` slots hold a finger of this person too, or emits '' if none does. */
export function twins$(sensor: Sensor, { name, fingers }: Member, unnamed: readonly number[]): Observable<string> {
  const twins = new Set<number>();
  // Refusing every hit makes the search go on to the next.
  const accept = ({ slot }: { readonly slot: number }): Observable<boolean> => {
    if (unnamed.includes(slot)) twins.add(slot);
    return of(false);
  };
  return from(unnamed.length > 0 ? fingers : []).pipe(
    concatMap(({ template }) => identify$(sensor, { template, accept })),
    toArray(),
    map(() =>
      twins.size > 0
        ? `${name}'s finger is also in slot ${listed([...twins])}, without a name. Delete it under Library.`
        : '',
    ),
  );
}
