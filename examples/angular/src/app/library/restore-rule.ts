import { emptyRoster, mergeRosters, type Member, type Roster } from 'r301t/people';
import { isDemo } from '../connect/sources';
import { counted, listed } from '../shared/words';

/** By the id of a file's finger, the id of whoever the module takes it for. */
export type Matches = Map<string, string>;

/**
 * Adds the file's people, except anyone who was removed here or is enrolled here as someone else. It renames and removes
 * nobody, but the simulator's demo person gives way to the file.
 */
export function restored(before: Roster, file: Roster, matches: Matches): { roster: Roster; report: string } {
  const marks = (person: Member): string[] => marksOf(person).map((mark) => matches.get(mark) ?? mark);
  const inFile = new Set([...file.people.flatMap((one) => [one.name, ...marks(one)]), ...removedFrom(file)]);
  const givesWay = (one: Member): boolean => isDemo(one) && [one.name, ...marksOf(one)].some((it) => inFile.has(it));
  const people = before.people.filter((one) => !givesWay(one) || file.people.some(isDemo));
  const here = new Map(people.flatMap((person) => marksOf(person).map((mark) => [mark, person])));
  const gone = new Set(removedFrom(before));

  const news: Member[] = [];
  const twins = new Map<Member, string>();
  for (const person of file.people) {
    const known = here.get(person.id);
    const twin = marks(person).find((mark) => here.has(mark) && here.get(mark) !== known);
    const fingers = person.fingers.filter(({ id }) => matches.get(id) !== person.id);
    if (twin) twins.set(person, `${person.name} as ${here.get(twin)?.name}`);
    else if (known) news.push({ ...person, name: known.name, fingers });
    else if (!marksOf(person).some((mark) => gone.has(mark))) news.push(person);
  }
  // The file's enrolment of a twin is given up, so that it cannot bring them back once they are removed.
  const givenUp = [...file.removed, ...[...twins.keys()].flatMap(({ fingers }) => fingers)];
  const roster = mergeRosters(
    { ...before, people, revision: before.revision + 1 },
    {
      // Those who are here come first, and so keep a name that a newcomer has too.
      people: [...people, ...news],
      removed: givenUp.flatMap(({ id }) => (here.has(id) ? [] : { id, digests: [] })),
      removedPeople: file.removedPeople?.filter((id) => !here.has(id)),
      accessRules: file.accessRules,
    },
  );

  const names = new Map(roster.people.map(({ id, name }) => [id, name]));
  const kept = file.people.filter((one) => names.has(one.id) && !twins.has(one));
  const out = file.people.filter((one) => !names.has(one.id) && !twins.has(one));
  const notes = {
    'Left out, because they were removed here': out.flatMap(({ name, fingers }) => (fingers[0] ? name : [])),
    'Left out, for having no finger': out.flatMap(({ name, fingers }) => (fingers[0] ? [] : name)),
    'Left out with all their fingers and rules, for being enrolled here already': [...twins.values()],
    'Listed under another name': kept.flatMap(({ id, name }) =>
      names.get(id) === name ? [] : `${name} as ${names.get(id)}`,
    ),
    'Still here, though the file has them as removed': file.removedPeople?.flatMap((id) => names.get(id) ?? []) ?? [],
    'Gave way to the file': people.length < before.people.length ? ['the demo Ann'] : [],
  };
  const said = Object.entries(notes).map(([note, who]) => (who[0] ? ` ${note}: ${listed(who)}.` : ''));
  return { roster, report: `Restored ${counted(kept.length, 'person', 'people')}.${said.join('')}` };
}

/** The ids and digests that a roster keeps of what was removed from it. */
function removedFrom({ removed, removedPeople = [] }: Roster): string[] {
  return [...removedPeople, ...removed.flatMap(({ id, digests }) => [id, ...digests])];
}

/** The ids and digests by which a person is known, which are what removing them would leave. */
function marksOf(person: Member): string[] {
  return removedFrom(mergeRosters(emptyRoster(), { people: [person], removed: [], removedPeople: [person.id] }));
}
