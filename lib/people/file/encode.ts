// A roster as the bytes of its file. Each person is checked and encoded once, so that a small change is a quick save.

import * as E from '#either';
import { decodeJsonText } from '../../formats/text.js';
import { SensorError } from '../../protocol/error.js';
import { checkRoster, formatAroundPeople, formatPerson, MAX_MARKS, MAX_ROSTER_BYTES } from '../format.js';
import { fingersOf, type Member, type Roster } from '../roster.js';

/** The bytes of a file, in pieces that are never joined, since a copy for each save keeps the garbage collector busy. */
export type Chunks = readonly Uint8Array[];

/** By person, the bytes with the comma before them, and the values that they were made from. */
const encoded = new WeakMap<object, { readonly bytes: Uint8Array; readonly values: readonly unknown[] }>();

/** Throws if the file would not open again, since it must never take the place of one that does. */
export function encode(roster: Roster): Chunks {
  const checked = checkRoster(roster, isEncoded);
  if (E.isLeft(checked)) throw notSaved(checked.left.message);
  const [before, after] = formatAroundPeople(roster);
  const people = roster.people.map((person, i) => (i === 0 ? encodePerson(person).subarray(1) : encodePerson(person)));
  const chunks = [Buffer.from(before), ...people, Buffer.from(after)];
  if (!fits(chunks, roster)) throw notSaved('The file is larger than a people file may be.');
  return chunks;
}

export function sizeOf(chunks: Chunks): number {
  return chunks.reduce((sum, { length }) => sum + length, 0);
}

/** Forgets the bytes of a person who has been changed in place, or that change would never reach the file. */
function isEncoded(person: unknown): boolean {
  if (!(person instanceof Object)) return false;
  const before = encoded.get(person)?.values;
  const now = before && valuesIn(person);
  if (before && now?.length === before.length && now.every((value, i) => value === before[i])) return true;
  encoded.delete(person);
  return false;
}

function encodePerson(person: Member): Uint8Array {
  const known = encoded.get(person);
  if (known) return known.bytes;
  const bytes = Buffer.from(`,${formatPerson(person)}`);
  encoded.set(person, { bytes, values: valuesIn(person) });
  return bytes;
}

/** At any depth, with a template as one value. */
function valuesIn(parent: object, values: unknown[] = []): unknown[] {
  for (const value of Array.isArray(parent) ? parent : Object.values(parent)) {
    values.push(value);
    if (value instanceof Object && !ArrayBuffer.isView(value)) valuesIn(value as object, values);
  }
  return values;
}

function fits(chunks: Chunks, { people }: Roster): boolean {
  const size = sizeOf(chunks);
  if (size > MAX_ROSTER_BYTES) return false;
  // Most of a file is hex, which has no marks, so they seldom need counting.
  const hex = 2 * sizeOf(fingersOf(people).map(({ template }) => template));
  return size - hex <= MAX_MARKS || decodeJsonText(Buffer.concat(chunks), MAX_MARKS) !== undefined;
}

function notSaved(reason: string): SensorError {
  return new SensorError('invalid-argument', `The change was not saved, since this would follow. ${reason}`);
}
