import { identify$, results, SensorError, type Progress, type Sensor } from 'r301t';
import {
  mergeRosters,
  nameSlots$,
  type Finger,
  type Member,
  type NamedSlots,
  type Roster,
  type RosterStore,
} from 'r301t/people';
import { catchError, concat, concatMap, defer, forkJoin, from, map, of, tap, type Observable } from 'rxjs';
import { counted, listed } from '../shared/words';

/** By a finger's key, the id of whoever has that finger here. */
type Owners = Map<string, string>;

/** Adds the people of a file, and says how that went. It takes nobody away, so it has nothing to ask. */
export function restorePeople$(sensor: Sensor, store: RosterStore, file: Roster): Observable<Progress | string> {
  const twins: Owners = new Map();
  const ownersIn = ({ people }: Roster): Owners =>
    new Map([...twins, ...people.flatMap(({ id, fingers }) => fingers.map((finger) => [keyOf(finger), id] as const))]);
  // Two enrolments of one finger differ in their bytes, so only the module can tell.
  const findTwins$ = ([{ people }, roster]: [NamedSlots, Roster]): Observable<Progress> => {
    const here = ownersIn(roster);
    const fingers = file.people.flatMap(({ fingers }) => fingers).filter((finger) => !here.has(keyOf(finger)));
    return from(people.length > 0 ? fingers : []).pipe(
      concatMap((finger) => ownerOf$(sensor, people, finger).pipe(tap((id) => id && twins.set(keyOf(finger), id)))),
      map((_, i) => ({ type: 'progress', done: i + 1, total: fingers.length })),
    );
  };
  return concat(
    forkJoin([nameSlots$(sensor, store, { cached: true }).pipe(results()), defer(() => store.load())]).pipe(
      concatMap(findTwins$),
    ),
    defer(() => store.update((roster) => withPeopleOf(file, roster, ownersIn(roster)))).pipe(
      map((roster) => outcome(file, roster, ownersIn(roster))),
    ),
  );
}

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

function withPeopleOf(file: Roster, roster: Roster, owners: Owners): Roster {
  const known = new Map(roster.people.map((person) => [person.id, person]));
  const news = file.people.map((person) => ({
    ...person,
    // A name that was changed here outranks one that never was.
    ...(known.get(person.id)?.stamps && { stamps: { name: 0, ...person.stamps } }),
    // One finger has one name, and it must be that of whoever is here.
    fingers: person.fingers.filter((finger) => !owners.has(keyOf(finger))),
  }));
  // Those who are here come first, and so keep a name that a newcomer has too.
  const merged = mergeRosters(roster, {
    people: [...roster.people, ...news],
    removed: [],
    removedPeople: file.removedPeople?.filter((id) => !known.has(id)),
    accessRules: file.accessRules,
  });
  return { ...merged, revision: roster.revision + 1 };
}

function outcome(file: Roster, { people }: Roster, owners: Owners): string {
  const byId = new Map(people.map((person) => [person.id, person]));
  const ownerOf = ({ fingers }: Member): Member | undefined =>
    fingers.map((finger) => byId.get(owners.get(keyOf(finger)) ?? '')).find(Boolean);
  const wanted = file.people.filter(({ fingers }) => fingers.length > 0);
  const removed = wanted.filter((person) => !ownerOf(person)).map(({ name }) => name);
  const renamed = wanted.flatMap((person) => {
    const { name } = ownerOf(person) ?? person;
    return name === person.name ? [] : `${person.name} as ${name}`;
  });
  const unruled = wanted.filter((person) => person.accessRules && (ownerOf(person) ?? person).id !== person.id);
  const dead = new Set([...(file.removedPeople ?? []), ...file.removed.map(({ id }) => id)]);
  const kept = people.flatMap(({ id, name, fingers }) =>
    dead.has(id) ? name : fingers.filter((finger) => dead.has(finger.id)).map(({ label }) => `${label} of ${name}`),
  );
  return [
    `Restored ${counted(wanted.length - removed.length, 'person', 'people')}.`,
    removed.length > 0 && `Left out, because they were removed here: ${listed(removed)}.`,
    kept.length > 0 && `Still here, though the file has them as removed: ${listed(kept)}.`,
    renamed.length > 0 && `Listed under another name: ${listed(renamed)}.`,
    unruled.length > 0 &&
      `Enrolled here too, so the file's rules for them do not apply: ${listed(unruled.map(({ name }) => name))}.`,
    wanted.length < file.people.length && `Left out, for having no finger: ${file.people.length - wanted.length}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Modules pad a template with `00` or `FF`. */
function keyOf({ template }: Finger): string {
  return template.subarray(0, template.findLastIndex((byte) => byte !== 0 && byte !== 0xff) + 1).join();
}
