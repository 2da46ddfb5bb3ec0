import { identify$, results, SensorError, type Progress, type Sensor } from 'r301t';
import { nameSlots$, type Finger, type NamedSlots, type Roster, type RosterStore } from 'r301t/people';
import { catchError, concat, concatMap, defer, forkJoin, from, map, of, tap, type Observable } from 'rxjs';
import { restored, type Matches } from './restore-rule';

/** Restores a people file, and says how that went. */
export function restorePeople$(sensor: Sensor, store: RosterStore, file: Roster): Observable<Progress | string> {
  const matches: Matches = new Map();
  let report = '';
  const match$ = ([{ people }, roster]: [NamedSlots, Roster]): Observable<Progress> => {
    const known = new Set(roster.people.flatMap(({ fingers }) => fingers.map(({ id }) => id)));
    const fingers = file.people.flatMap(({ fingers }) => fingers).filter(({ id }) => people[0] && !known.has(id));
    return from(fingers).pipe(
      concatMap((finger) => ownerOf$(sensor, people, finger).pipe(tap((id) => id && matches.set(finger.id, id)))),
      map((_, i) => ({ type: 'progress', done: i + 1, total: fingers.length })),
    );
  };
  return concat(
    forkJoin([nameSlots$(sensor, store, { cached: true }).pipe(results()), defer(() => store.load())]).pipe(
      concatMap(match$),
    ),
    defer(() => store.update((now) => ({ report } = restored(now, file, matches)).roster)).pipe(map(() => report)),
  );
}

/** Two enrolments of one finger differ in their bytes, so only the module can tell. */
function ownerOf$(sensor: Sensor, named: NamedSlots['people'], { template }: Finger): Observable<string | undefined> {
  const idIn = (slot: number): string | undefined => named.find((one) => one.slot === slot)?.person.id;
  return identify$(sensor, { template, accept: ({ slot }) => of(idIn(slot) !== undefined) }).pipe(
    results(),
    map((verdict) => (verdict.type === 'matched' ? idIn(verdict.slot) : undefined)),
    catchError((error: unknown) => {
      // It is of another model, which the sync will say.
      if (error instanceof SensorError && error.code === 'invalid-argument') return of(undefined);
      throw error;
    }),
  );
}
