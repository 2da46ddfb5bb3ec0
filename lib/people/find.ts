// Whom a caller means.

import * as t from 'io-ts';
import { optional, Text } from '../protocol/check.js';
import { quote, SensorError } from '../protocol/error.js';
import { looseKeyOf, Name, nameFinder } from './name.js';
import { numberOf } from './number.js';
import type { Member, Person, Roster } from './roster.js';

/** Options that find someone by their `id`, in place of their `name`. Then nobody is ever created. */
export type ById<Options> = Omit<Options, 'name'> & {
  /** The person's `id`. */
  readonly personId: string;
  /** Left out, since the id finds them. */
  readonly name?: undefined;
};

/** One of the two. */
export interface Who {
  readonly name?: string | undefined;
  readonly personId?: string | undefined;
}

export const WHO = { name: optional(Name), personId: optional(Text) } satisfies t.Props;

/** Gives nothing for a name that nobody has. */
export function findPerson(roster: Roster, { name, personId }: Who): Member | undefined {
  if (name !== undefined && personId === undefined) return findByName(roster, name);
  if (name !== undefined || personId === undefined)
    throw new SensorError('invalid-argument', 'Give either `name` or `personId`.');
  const person = roster.people.find(({ id }) => id === personId);
  if (!person) throw new SensorError('unknown-person', `Nobody has the id ${quote(personId, 64)}.`);
  return person;
}

export function getPerson(roster: Roster, who: Who): Member {
  const person = findPerson(roster, who);
  if (!person) throw new SensorError('unknown-person', `Nobody is called ${JSON.stringify(who.name)}.`);
  return person;
}

export function findByName({ people }: Roster, name: string): Member | undefined {
  return nameFinder(namesakes(people, name))(name);
}

export function namesakes<T extends Person>(people: readonly T[], name: string): T[] {
  const key = looseKeyOf(name);
  return people.filter((person) => looseKeyOf(person.name) === key);
}

/** Whom a text means that is a name, `id:ID` or `number:NUMBER`. A name wins. */
export function personMeant<T extends Person>(people: readonly T[], text: string): T | undefined {
  const [, kind, key] = /^(id|number):\s*(.+)$/s.exec(text.trim()) ?? [];
  const named = nameFinder(namesakes(people, text))(text);
  if (named ?? !kind) return named;
  const [person, other] = people.filter((one) => (kind === 'id' ? one.id : numberOf(one)) === key);
  if (person && other)
    throw new SensorError('name-taken', `The people with the ids ${person.id} and ${other.id} have that number.`, {
      hint: 'Give the id.',
    });
  return person;
}
