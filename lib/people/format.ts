import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import * as t from 'io-ts';
import { formatOf } from '../formats/kind.js';
import { refuse, type Parsed } from '../formats/refusal.js';
import { decodeJsonText, decodeText } from '../formats/text.js';
import { isBlank } from '../protocol/bytes.js';
import { rule, validate } from '../protocol/check.js';
import { messageOf, type SensorError } from '../protocol/error.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES, Template } from '../protocol/template.js';
import { hasRules, StoredSiteRules } from './access/rules.js';
import { list, Revision } from './codecs.js';
import { digestOf } from './digest.js';
import { HISTORY, OPTIONAL_DETAILS } from './fields.js';
import { keyOf, Name } from './name.js';
import {
  fingersOf,
  MAX_COPIES,
  MAX_DOORS,
  MAX_FINGERS,
  MAX_REMOVED,
  type Finger,
  type Member,
  type Roster,
} from './roster.js';
import { atOnce, mapChunks, type Steps } from './steps.js';

const FORMAT = 'r301t-people';
/** Only a file with rules has it, so that a release that would pass over them refuses that file and no other. */
const VERSION = 2;
/** With every list full, the largest templates and ordinary names, a file has 128 MB and under 900,000 commas and brackets. */
export const MAX_ROSTER_BYTES = 2 ** 27;
export const MAX_MARKS = 1_000_000;
/** Only the roster's own field has this indentation, and no text has a line break in JSON. */
const PEOPLE = '\n  "people": [';
const MAX_DEPTH = 1000;
const HEAD_BYTES = 1024;
const DAMAGED = 'Put a good copy of the file in its place. This one has been left as it is.';
const OTHER_FILE = 'Give a file that `r301t enroll --people` wrote, or the name of a new one.';

const text = (name: string, pattern: RegExp): t.Type<string> =>
  rule(name, (value): value is string => typeof value === 'string' && pattern.test(value));
const Id = text('an id of letters, digits, _ and -', /^[\w-]{1,64}$/);
const Digest = text('64 hex digits', /^[\da-f]{64}$/i);
const HexTemplate = text(
  `${MIN_TEMPLATE_BYTES} to ${MAX_TEMPLATE_BYTES} bytes in hex`,
  new RegExp(`^(?:[\\da-f]{2}){${MIN_TEMPLATE_BYTES},${MAX_TEMPLATE_BYTES}}$`, 'i'),
);

const FINGER = { id: Id, label: Name, copies: list(Digest, MAX_COPIES) };
const FingerEntry = t.type({ ...FINGER, template: HexTemplate, sha256: Digest }, 'an object');
type Entry = t.TypeOf<typeof FingerEntry>;
const Following = rule(
  'an object with a revision as `complete`',
  t.union([t.undefined, t.type({ complete: Revision })]).is,
);

const KnownDoor = t.intersection(
  [t.type({ id: Id }), t.partial({ forgotten: t.literal(true), stamp: Revision })],
  'an object',
);

type PersonOf<F> = Omit<Member, 'fingers'> & { readonly fingers: F[] };
type RosterOf<P> = Omit<Roster, 'people'> & { readonly people: readonly P[] };

function personWith<F>(finger: t.Type<F>): t.Type<PersonOf<F>> {
  const required = t.type({ id: Id, name: Name, fingers: list(finger, MAX_FINGERS) }, 'an object');
  return t.intersection([required, t.partial({ ...OPTIONAL_DETAILS, ...HISTORY })], 'an object');
}

function rosterWith<P>(person: t.Type<P>): t.Decoder<unknown, RosterOf<P>> {
  const required = t.type({
    id: Id,
    revision: Revision,
    following: Following,
    people: list(person, MAX_FINGERS),
    removed: list(t.type({ id: Id, digests: list(Digest, MAX_COPIES + 1) }, 'an object'), MAX_REMOVED),
  });
  return t.intersection([
    required,
    t.partial({
      removedPeople: list(Id, MAX_REMOVED),
      doors: list(KnownDoor, MAX_DOORS),
      accessRules: StoredSiteRules,
    }),
  ]);
}

const Document = rosterWith(personWith(FingerEntry));
const PersonInMemory = personWith(t.type({ ...FINGER, template: Template }, 'an object'));
const InMemory = rosterWith(PersonInMemory);

/** The text of a people file: versioned JSON. It holds fingerprints, so keep it private. */
export function formatRoster(roster: Roster): string {
  return atOnce(formatWith(roster, bytesToHex, String)).join('');
}

/**
 * The file in parts, each as `keep` makes it of its text. Most of a save's time goes into `toHex`, and Node has a quicker
 * one than browsers.
 */
export function* formatWith<T>(
  roster: Roster,
  toHex: (bytes: Uint8Array) => string,
  keep: (text: string) => T,
): Steps<T[]> {
  const head = { format: FORMAT, version: hasRules(roster) ? VERSION : 1 };
  const entryOf = (finger: Finger): object => ({
    ...finger,
    template: toHex(finger.template),
    sha256: digestOf(finger.template),
  });
  // Escaped, this character in a name is not taken for damage.
  const textOf = (value: object): string => JSON.stringify(value, null, 2).replaceAll('\uFFFD', '\\ufffd');
  // The head comes first, and no field that a program has added takes its place.
  const frame = `${textOf({ ...head, ...roster, ...head, people: [] })}\n`;
  if (roster.people.length === 0) return [keep(frame)];
  const at = frame.indexOf(PEOPLE) + PEOPLE.length;
  const parts = yield* mapChunks(roster.people, (some) => {
    const people = some.map((person) => ({ ...person, fingers: person.fingers.map(entryOf) }));
    const items = textOf({ people }).slice(`{${PEOPLE}`.length, -'\n  ]\n}'.length);
    return keep(some[0] === roster.people[0] ? items : `,${items}`);
  });
  return [keep(frame.slice(0, at)), ...parts, keep(`\n  ${frame.slice(at)}`)];
}

/**
 * Reads a people file and checks all of it. One that an editor saved again opens too, and fields that were added to it
 * are kept. Anything else gives `invalid-file` with the cause.
 */
export function parseRoster(file: Uint8Array | string): Either<SensorError, Roster> {
  return E.flatMap(readJson(file), (json) => {
    if (!t.UnknownRecord.is(json) || json.format !== FORMAT) {
      return refuse(`The file is not a people file: it lacks "format": "${FORMAT}".`, OTHER_FILE);
    }
    const { version } = json;
    if (version !== 1 && version !== VERSION) {
      return t.Int.is(version) && version > VERSION
        ? refuse(`The people file is of version ${version}, and this release reads 1 and ${VERSION}.`, 'Update r301t.')
        : damaged('`version` must be 1 or 2.');
    }
    if (isDeeperThan(MAX_DEPTH, json))
      return damaged(`a field is nested over ${MAX_DEPTH} deep, and could not be saved again.`);
    delete json.format;
    delete json.version;
    const document = validate(Document, json);
    return E.isLeft(document) ? damaged(document.left.message) : rosterOf(document.right);
  });
}

function readJson(file: Uint8Array | string): Parsed<unknown> {
  if (file.length > MAX_ROSTER_BYTES)
    return refuse('The file is over 128 MiB, which no people file needs.', OTHER_FILE);
  const other = formatOf(file);
  if (other) return refuse(`The file is ${other.name}, not a people file.`, other.hint ?? OTHER_FILE);
  // Decoding all of a large binary file would take seconds.
  if (/^\s*[^\s{]/.test(decodeText(file.slice(0, HEAD_BYTES)))) return notJson();
  const json = decodeJsonText(file, MAX_MARKS)?.trim();
  if (json === undefined) return refuse('The file has more values than any people file.', OTHER_FILE);
  if (json === '')
    return refuse('The file is empty.', 'Put a good copy in its place, or delete it to start a new roster.');
  // An editor that saves in a legacy code page spoils the names, and saving them so would make it final.
  if (typeof file !== 'string' && json.includes('\uFFFD')) return damaged('it is neither UTF-8 nor UTF-16.');
  const parsed = E.tryCatch((): unknown => JSON.parse(json), messageOf);
  if (E.isRight(parsed)) return parsed;
  return json.includes(FORMAT) ? damaged('its JSON is cut short or broken.') : notJson();
}

function isDeeperThan(depth: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === 0 || Object.values(value).some((inner) => isDeeperThan(depth - 1, inner));
}

function notJson(): Parsed<never> {
  return refuse('The file is not a people file: it is not a JSON object.', OTHER_FILE);
}

/** Refuses a roster that would not open again, unless only for its size. */
export function* checkRoster(roster: Roster): Steps<Parsed<Roster>> {
  const isShort = Array.isArray(roster.people) && roster.people.length <= MAX_FINGERS;
  const parts = isShort ? yield* mapChunks(roster.people, (some) => some.every(PersonInMemory.is)) : [false];
  // Only the whole says where a fault is.
  const checked = validate(InMemory, parts.every(Boolean) ? { ...roster, people: [] } : roster);
  return E.isLeft(checked) ? damaged(checked.left.message) : consistent(roster);
}

function rosterOf({ following, ...document }: RosterOf<PersonOf<Entry>>): Parsed<Roster> {
  const lower = (digests: readonly string[]): string[] => digests.map((digest) => digest.toLowerCase());
  const spoilt: string[] = [];
  const fingerOf = ({ sha256, ...entry }: Entry): Finger => {
    const template = hexToBytes(entry.template);
    if (isBlank(template) || digestOf(template) !== sha256.toLowerCase()) spoilt.push(entry.id);
    return { ...entry, template, copies: lower(entry.copies) };
  };
  const people = document.people.map((person) => ({ ...person, fingers: person.fingers.map(fingerOf) }));
  if (spoilt.length > 0) return damaged(`the template of finger ${spoilt[0]} does not fit its \`sha256\`.`);
  const removed = document.removed.map((finger) => ({ ...finger, digests: lower(finger.digests) }));
  return consistent({ ...document, ...(following && { following }), people, removed });
}

function consistent(roster: Roster): Parsed<Roster> {
  const fault = contradictionIn(roster);
  return fault === undefined ? E.right(roster) : damaged(fault);
}

function contradictionIn({ people, removed, removedPeople = [], accessRules }: Roster): string | undefined {
  const fingers = fingersOf(people);
  if (fingers.length > MAX_FINGERS) return `it has over ${MAX_FINGERS} fingers.`;
  if (repeats(people.map(({ name }) => keyOf(name)))) return 'two people have the same name.';
  if (repeats((accessRules?.groups ?? []).map(({ name }) => keyOf(name)))) return 'two groups have the same name.';
  if (repeats([...people.map(({ id }) => id), ...removedPeople]))
    return 'someone is both listed and in `removedPeople`.';
  if (repeats([...people, ...fingers, ...removed].map(({ id }) => id))) return 'an id occurs twice.';
  return repeats(fingers.map(({ template }) => digestOf(template))) ? 'a template occurs twice.' : undefined;
}

function repeats(values: readonly string[]): boolean {
  return new Set(values).size < values.length;
}

function damaged(fault: string): Parsed<never> {
  return refuse(`The people file is damaged: ${fault}`, DAMAGED);
}
