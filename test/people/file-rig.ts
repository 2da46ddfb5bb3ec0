import { readFileSync } from 'node:fs';
import { addFinger, newId, type Roster } from '../../lib/people/roster.js';
import { noise } from '../formats/samples.js';

/** Ann with two fingers and Zoë Müller with one. Bob was removed. */
export const FIXTURE = readFileSync(new URL('fixtures/people-v1.json', import.meta.url), 'utf8');

/** A change that adds a person, whose template follows from the name. */
export const adding = (name: string) => (roster: Roster) =>
  addFinger(roster, { id: newId(), name }, { id: newId(), template: noise(496, JSON.stringify(name)) });

export const namesIn = ({ people }: Roster) => people.map(({ name }) => name);
