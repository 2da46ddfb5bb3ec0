import * as t from 'io-ts';
import type { Entry } from '../../lib/door/for-adapters.js';

const Head = t.type({ id: t.string, time: t.string, what: t.string });
const Named = t.type({ id: t.string, name: t.string });
const Plain = t.union([t.string, t.number, t.boolean, t.null, t.array(t.string)]);
const MAX_ENTRY_LENGTH = 16_384;
const isTime = (text: string): boolean => /^\d{4}-/.test(text) && !Number.isNaN(Date.parse(text));

/** An entry that another door has sent, as that door's. Gives nothing for what is no entry. */
export function foreignEntry(door: string, value: unknown): Entry | undefined {
  if (!Head.is(value) || !/^[\w-]{1,64}$/.test(value.id) || !isTime(value.time)) return undefined;
  const { person } = value as { person?: unknown };
  const fields = Object.entries(value).filter(([key, field]) => key !== 'type' && key !== 'person' && Plain.is(field));
  const entry = {
    ...Object.fromEntries(fields),
    door,
    ...(Named.is(person) && { person: { id: person.id, name: person.name } }),
  };
  return JSON.stringify(entry).length <= MAX_ENTRY_LENGTH ? (entry as Entry) : undefined;
}
