// The roster, and every change to it as a pure function.

import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';
import { SensorError } from '../protocol/error.js';
import type { PersonRules, SiteRules, Stamped } from './access/rules.js';
import { digestOf } from './digest.js';
import { findByName, getPerson, namesakes, type Who } from './find.js';
import { isBlank, keyOf, looseKeyOf, singleSpaced } from './name.js';
import { numberOf } from './number.js';

export const MAX_FINGERS = 10_000;
/** The oldest removal is forgotten after this many. Its template is then unknown, which still opens nothing. */
export const MAX_REMOVED = 20_000;
export const MAX_COPIES = 16;
export const MAX_DOORS = 500;
export const DOOR_ID = /^[\w-]{1,64}$/;

/** Someone who can be recognised. */
export interface Person {
  /** It never changes. */
  readonly id: string;
  /** Any text of 1 to 100 characters, so never put it into HTML or a command unescaped. */
  readonly name: string;
  /** The owner's own key for them, such as a member's number, if they have one: up to 64 characters, and unique. */
  readonly number?: string | undefined;
}

/** One enrolment. */
export interface Finger {
  /** It never changes, and enrolling the same finger again gives another. */
  readonly id: string;
  /** Such as "left thumb". */
  readonly label: string;
  /** Biometric data. */
  readonly template: Uint8Array;
  /** The digests of what the template became in modules that alter what they store. */
  readonly copies: readonly string[];
}

/** A person with their fingers. */
export interface Member extends Person {
  /** In the order of enrolment. */
  readonly fingers: readonly Finger[];
  /** By field, when it was last changed. A stamp is above the one that it replaces, whatever the clock says. */
  readonly stamps?: Readonly<Record<string, number>>;
  /** Where and when they may come in, if that has ever been set. A store must keep it. */
  readonly accessRules?: Stamped<PersonRules> | undefined;
}

/** A door that has followed a roster. */
export interface KnownDoor {
  /** The door's. */
  readonly id: string;
  /** Present once it has been given up, and until it comes online again. */
  readonly forgotten?: true;
  /** How often that has changed. */
  readonly stamp?: number;
}

/** What is kept of a removed finger: enough to know its template again, and not enough to rebuild it. */
export interface RemovedFinger {
  /** The finger's. */
  readonly id: string;
  /** Those of its template and its copies. */
  readonly digests: readonly string[];
}

/** Everyone who can be recognised. It is the truth, and a module is a cache of it. Treat it as immutable. */
export interface Roster {
  /** Random, and the same in every revision. */
  readonly id: string;
  /** Rises with every change. */
  readonly revision: number;
  /** In the order of their first enrolment. */
  readonly people: readonly Member[];
  /** The oldest first. */
  readonly removed: readonly RemovedFinger[];
  /** The ids of those who were removed, the oldest first. No finger of theirs counts, whichever version has it. */
  readonly removedPeople?: readonly string[] | undefined;
  /** The doors that its leader has seen. */
  readonly doors?: readonly KnownDoor[];
  /** The groups and the time zone, if any has ever been set. A store must keep it. */
  readonly accessRules?: SiteRules | undefined;
  /** Present in a follower's copy of another roster, which the flows refuse to edit. */
  readonly following?: {
    /** The last revision of which the copy has every template. */
    readonly complete: number;
  };
}

export function newId(): string {
  return bytesToHex(randomBytes(12));
}

/** A new roster with nobody on it. */
export function emptyRoster(): Roster {
  return { id: newId(), revision: 0, people: [], removed: [] };
}

/** Whether nothing has ever been done with it. */
export function isNew({
  revision,
  people,
}: Pick<Roster, 'revision'> & { readonly people: readonly unknown[] }): boolean {
  return revision === 0 && people.length === 0;
}

/** Without the fingers, for events. */
export function personOf(person: Person): Person {
  const [{ id, name }, number] = [person, numberOf(person)];
  return number === undefined ? { id, name } : { id, name, number };
}

/** It runs many times for each change, and `flatMap` takes several times as long. */
export function fingersOf(people: readonly Member[]): Finger[] {
  const all: Finger[] = [];
  for (const { fingers } of people) for (const finger of fingers) all.push(finger);
  return all;
}

/** Whoever has the id or the name gets another finger. Otherwise `newcomer` joins. */
export function addFinger(
  roster: Roster,
  newcomer: Person,
  { id, label, template, copies = [] }: Pick<Finger, 'id' | 'template'> & Partial<Finger>,
): Roster {
  if (roster.people.reduce((sum, { fingers }) => sum + fingers.length, 0) >= MAX_FINGERS) {
    throw new SensorError('library-full', `The roster has ${MAX_FINGERS} fingers, which is its limit.`, {
      hint: 'Remove someone to make room.',
    });
  }
  const known = roster.people.find((one) => one.id === newcomer.id) ?? findByName(roster, newcomer.name);
  if (!known) refuseOverfull(roster.people.length + 1);
  const person = known ?? { id: newcomer.id, name: newName(newcomer.name), fingers: [] };
  const finger = { id, label: label?.trim() ?? nextLabel(person.fingers), template, copies };
  const grown = { ...person, fingers: [...person.fingers, finger] };
  return revised(roster, { people: known ? replaced(roster, grown) : [...roster.people, grown] });
}

export function addPerson(roster: Roster, { id, name }: Person): Roster {
  refuseTaken(roster, name);
  refuseOverfull(roster.people.length + 1);
  return revised(roster, { people: [...roster.people, { id, name: newName(name), fingers: [] }] });
}

function newName(name: string): string {
  if (isBlank(name)) throw new SensorError('invalid-argument', 'The name has nothing that can be seen.');
  return singleSpaced(name);
}

/** With another number, or with none. */
export function renumbered(roster: Roster, person: Member, given: string | null | undefined, now = Date.now()): Member {
  const number = numberOf({ number: given });
  if (given === undefined || number === numberOf(person)) return person;
  const rival = number && roster.people.find((other) => numberOf(other) === number);
  if (rival)
    throw new SensorError('name-taken', `${JSON.stringify(rival.name)} has the number ${number} already.`, {
      hint: 'Choose another number.',
    });
  return stamped(person, { number: number ?? '' }, now);
}

function refuseTaken(roster: Roster, name: string, except?: Member): void {
  const rival = namesakes(roster.people, name).find((person) => person !== except);
  if (rival) throw new SensorError('name-taken', `Someone else is already called ${JSON.stringify(rival.name)}.`);
}

export function refuseOverfull(people: number): void {
  if (people <= MAX_FINGERS) return;
  throw new SensorError('library-full', `A roster has at most ${MAX_FINGERS} people.`, {
    hint: 'Remove someone to make room.',
  });
}

function nextLabel(fingers: readonly Finger[], number = fingers.length + 1): string {
  const label = `finger ${number}`;
  return fingers.some((finger) => finger.label === label) ? nextLabel(fingers, number + 1) : label;
}

/** With new values in some fields, each stamped. */
export function stamped<T extends Pick<Member, 'stamps'>>(before: T, changes: Partial<T>, now: number): T {
  const stamps = Object.keys(changes).map(
    (field) => [field, Math.max(Math.floor(now), (before.stamps?.[field] ?? 0) + 1)] as const,
  );
  return { ...before, ...changes, stamps: { ...before.stamps, ...Object.fromEntries(stamps) } };
}

export function rename(roster: Roster, who: string | Who, given: string, now = Date.now()): Roster {
  const person = getPerson(roster, typeof who === 'string' ? { name: who } : who);
  if (looseKeyOf(given) !== keyOf(person.name)) refuseTaken(roster, given, person);
  return revised(roster, { people: replaced(roster, stamped(person, { name: newName(given) }, now)) }, now);
}

export function remove(roster: Roster, who: string | Who): Roster {
  return revised(roster, without(roster, [getPerson(roster, typeof who === 'string' ? { name: who } : who)]));
}

/** What changes when these people are removed. */
export function without(roster: Roster, gone: readonly Member[]): Pick<Roster, 'people' | 'removed' | 'removedPeople'> {
  const ids = new Set(gone.map(({ id }) => id));
  return {
    people: roster.people.filter(({ id }) => !ids.has(id)),
    removed: [...roster.removed, ...fingersOf(gone).map(tombstoneOf)].slice(-MAX_REMOVED),
    removedPeople: [...(roster.removedPeople ?? []), ...ids].slice(-MAX_REMOVED),
  };
}

/** `nth` counts from 1 among the fingers with that label. */
export function getFinger({ name, fingers }: Member, label: string, nth?: number): Finger {
  const same = fingers.filter((finger) => keyOf(finger.label) === keyOf(label));
  const finger = same.length > 1 && nth === undefined ? undefined : same[(nth ?? 1) - 1];
  if (finger) return finger;
  const labels = fingers.map((one) => JSON.stringify(one.label)).join(', ');
  throw new SensorError(
    'invalid-argument',
    `${name} has ${same.length || 'no'} finger${same.length === 1 ? '' : 's'} labelled ${JSON.stringify(label)}.`,
    {
      hint:
        same.length === 0
          ? `Their labels are: ${labels || 'none'}.`
          : `Choose one with \`nth\`, from 1 to ${same.length} in the order of enrolment.`,
    },
  );
}

export function removeFinger(roster: Roster, person: Member, finger: Finger): Roster {
  return revised(roster, {
    people: replaced(roster, { ...person, fingers: person.fingers.filter((other) => other !== finger) }),
    removed: [...roster.removed, tombstoneOf(finger)].slice(-MAX_REMOVED),
  });
}

export function tombstoneOf({ id, template, copies = [] }: Pick<Finger, 'id'> & Partial<Finger>): RemovedFinger {
  return { id, digests: template ? [digestOf(template), ...copies] : [] };
}

/**
 * Records, by finger id, the digest of an altered copy, also if the finger has been removed meanwhile. The revision
 * stays, since no other module needs to know.
 */
export function addCopies(roster: Roster, copies: ReadonlyMap<string, string>): Roster {
  const grown = (digests: readonly string[], id: string): readonly string[] => {
    const copy = copies.get(id);
    return copy === undefined || digests.includes(copy) ? digests : [...digests.slice(0, MAX_COPIES - 1), copy];
  };
  return {
    ...roster,
    people: roster.people.map((person) => ({
      ...person,
      fingers: person.fingers.map((finger) => ({ ...finger, copies: grown(finger.copies, finger.id) })),
    })),
    removed: roster.removed.map((finger) => ({ ...finger, digests: grown(finger.digests, finger.id) })),
  };
}

export function replaced({ people }: Roster, person: Member): Member[] {
  return people.map((other) => (other.id === person.id ? person : other));
}

export function refuseCopy({ following }: Roster): void {
  if (!following) return;
  throw new SensorError('invalid-file', "The roster is a follower's copy, which only the leader can change.", {
    hint: "Make the change in the leader's people file.",
  });
}

/** Each change overwrites the time of the last, even with an earlier one, so a save from a corrected clock repairs it. */
export function revised(roster: Roster, changes: Partial<Roster>, now = Date.now()): Roster {
  refuseCopy(roster);
  const next = { ...roster, ...changes, revision: roster.revision + 1 };
  return next.accessRules ? { ...next, accessRules: { ...next.accessRules, changedAt: Math.floor(now) } } : next;
}
