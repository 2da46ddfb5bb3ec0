import { emptyRoster, type Roster } from '../../lib/people/index.js';
import { singleSpaced } from '../../lib/people/name.js';
import { addFinger, newId } from '../../lib/people/roster.js';
import { createSimulator } from '../../transports/simulator/index.js';

const prints = createSimulator();

/** Each gets the simulator's finger of their own name. */
export function enrolled(roster: Roster, ...names: string[]) {
  return names.reduce(
    (grown, name) => addFinger(grown, { id: newId(), name }, { id: newId(), template: prints.template(name) }),
    roster,
  );
}

/** The names keep their spacing, as in a file from an earlier release. */
export function rosterOf(...names: string[]): Roster {
  const roster = enrolled(emptyRoster(), ...names);
  const given = new Map(names.map((name) => [singleSpaced(name), name]));
  return { ...roster, people: roster.people.map((person) => ({ ...person, name: given.get(person.name) })) };
}

export const namesIn = ({ people }: Roster) => people.map(({ name }) => name).sort();
export const crowd = (length: number) => Array.from({ length }, (_, i) => `person ${i}`);
