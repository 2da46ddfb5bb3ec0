// Entries that come from outside this process: from another door, or from the disk.

import * as t from 'io-ts';
import { jsonOf, type Entry } from '../../lib/door/for-adapters.js';

const Head = t.type({ id: t.string, time: t.string, what: t.string });
const Named = t.exact(t.intersection([t.type({ id: t.string, name: t.string }), t.partial({ number: t.string })]));
const Stored = t.intersection([t.type({ door: t.string }), t.partial({ person: Named })]);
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
    ...(Named.is(person) && { person: Named.encode(person) }),
  };
  return JSON.stringify(entry).length <= MAX_ENTRY_LENGTH ? (entry as Entry) : undefined;
}

/** A row of the table as an entry. One that a flipped bit has spoilt gives an entry that says so. */
export function storedEntry(seq: number, time: number, door: string, json: string | undefined): Entry {
  const value = jsonOf(json);
  const isWhole = Head.is(value) && isTime(value.time) && Stored.is(value);
  if (isWhole) return value as Entry;
  const date = new Date(time);
  return {
    id: `damaged-${seq}`,
    time: (date.getUTCFullYear() >= 0 && date.getUTCFullYear() <= 9999 ? date : new Date(0)).toISOString(),
    door,
    what: 'damaged',
    message: `Entry ${seq} of the log is damaged.`,
  };
}
