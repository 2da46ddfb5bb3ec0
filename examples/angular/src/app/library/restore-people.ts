import { mergeRosters, type Finger, type Member, type Roster, type RosterStore } from 'r301t/people';
import { defer, map, type Observable } from 'rxjs';
import { counted, listed } from '../shared/words';

/** Adds the people of a file, and says how that went. It takes nobody away, so it has nothing to ask. */
export function restorePeople$(store: RosterStore, file: Roster): Observable<string> {
  return defer(() => store.update((roster) => withPeopleOf(file, roster))).pipe(map((roster) => outcome(file, roster)));
}

function withPeopleOf(file: Roster, roster: Roster): Roster {
  const known = new Map(roster.people.map((person) => [person.id, person]));
  const held = new Set(roster.people.flatMap(({ fingers }) => fingers.map(keyOf)));
  const news = file.people.map((person) => ({
    ...person,
    // A name that was changed here outranks one that never was.
    ...(known.get(person.id)?.stamps && { stamps: { name: 0, ...person.stamps } }),
    // Of two people with one template a merge keeps either, and it must be the one who is here.
    fingers: person.fingers.filter((finger) => !held.has(keyOf(finger))),
  }));
  // Those who are here come first, and so keep a name that a newcomer has too.
  const merged = mergeRosters(roster, {
    people: [...roster.people, ...news],
    removed: [],
    accessRules: file.accessRules,
  });
  return { ...merged, revision: roster.revision + 1 };
}

function outcome(file: Roster, { people }: Roster): string {
  const owners = new Map(people.flatMap((person) => person.fingers.map((finger) => [keyOf(finger), person])));
  const ownerOf = ({ fingers }: Member): Member | undefined =>
    fingers.map((finger) => owners.get(keyOf(finger))).find(Boolean);
  const wanted = file.people.filter(({ fingers }) => fingers.length > 0);
  const removed = wanted.filter((person) => !ownerOf(person)).map(({ name }) => name);
  const renamed = wanted.flatMap((person) => {
    const { name } = ownerOf(person) ?? person;
    return name === person.name ? [] : `${person.name} as ${name}`;
  });
  const kept = people.filter(({ id }) => file.removedPeople?.includes(id)).map(({ name }) => name);
  return [
    `Restored ${counted(wanted.length - removed.length, 'person', 'people')}.`,
    removed.length > 0 && `Left out, because they were removed here: ${listed(removed)}.`,
    kept.length > 0 && `Still here, though the file has them as removed: ${listed(kept)}.`,
    renamed.length > 0 && `Listed under another name: ${listed(renamed)}.`,
    wanted.length < file.people.length && `Left out, for having no finger: ${file.people.length - wanted.length}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Modules pad a template with `00` or `FF`. */
function keyOf({ template }: Finger): string {
  return template.subarray(0, template.findLastIndex((byte) => byte !== 0 && byte !== 0xff) + 1).join();
}
