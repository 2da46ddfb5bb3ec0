import { emptyRoster, type Roster } from '../../lib/people/index.js';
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

export const rosterOf = (...names: string[]) => enrolled(emptyRoster(), ...names);
export const namesIn = ({ people }: Roster) => people.map(({ name }) => name).sort();
export const crowd = (length: number) => Array.from({ length }, (_, i) => `person ${i}`);
