// Whom each row of a list means, and the name that they get. All of it is pure.

import { SensorError } from '../../protocol/error.js';
import { byId } from '../merge.js';
import { groupBy, isBlank, keyOf, looseKeyOf, nameFinder, singleSpaced } from '../name.js';
import { looseNumber, numberOf, PersonNumber } from '../number.js';
import { fingersOf, newId, type Member, type Roster } from '../roster.js';
import { mapInSteps, type Steps } from '../steps.js';
import type { Faults } from './faults.js';
import type { ListedPerson } from './types.js';

/** Any other id, such as a club's own, is a number. */
const OUR_ID = /^[\da-f]{24}$/;
/** So many namesakes with new numbers are rather the same people, renumbered. */
const RENUMBERED = 3;
const MOVED =
  'If the column only counts the rows, have it ignored. If the list is right, first give that person their new name or number by hand.';

export interface Match {
  readonly row: ListedPerson;
  readonly line: number;
  number: string | undefined;
  /** Absent for someone new. */
  person?: Member | undefined;
  by?: 'id' | 'number' | 'name';
  /** Those that they have afterwards. */
  id: string;
  name: string;
}

export function* matched(roster: Roster, rows: readonly ListedPerson[], faults: Faults): Steps<Match[]> {
  const known = byId(roster.people);
  const matches = yield* mapInSteps(rows, (row, i): Match => {
    const [id = '', line] = [row.id?.trim(), row.line ?? i + 1];
    const isOurs = known.has(id) || OUR_ID.test(id);
    const number = numberOf(row) ?? (isOurs ? undefined : numberOf({ number: id }));
    faults.check(line, () => {
      if (isBlank(row.name)) throw new SensorError('invalid-argument', 'The row has no name.');
      if (!PersonNumber.is(id)) throw new SensorError('invalid-argument', `An id is ${PersonNumber.name}.`);
    });
    return { row, line, number, id: isOurs ? id : '', name: singleSpaced(row.name) };
  });
  const each = (work: (match: Match) => unknown): Steps<unknown> =>
    mapInSteps(matches, (match) => faults.check(match.line, () => work(match)));
  const claims = new Map<string, Match>();
  const claim = (key: string, match: Match, what: string): void => {
    const other = claims.get(key) ?? match;
    if (other !== match) throw conflict(`${what} is in line ${other.line} too.`);
    claims.set(key, match);
  };
  const find = (by: Match['by'], finder: (match: Match) => Member | undefined): Steps<unknown> =>
    each((match) => {
      const person = match.person ? undefined : finder(match);
      if (!person) return;
      claim(`id ${person.id}`, match, JSON.stringify(person.name));
      Object.assign(match, { person, by, id: person.id });
    });
  const unclaimed = (): Member[] => roster.people.filter(({ id }) => !claims.has(`id ${id}`));

  yield* each((match) => match.number && claim(`number ${match.number}`, match, `The number ${match.number}`));
  yield* find('id', ({ id }) => known.get(id));
  yield* find('number', numberFinder(unclaimed(), matches));
  yield* find('name', nameMatcher(unclaimed(), matches));

  const fingers = [...fingersOf(roster.people), ...roster.removed];
  const used = new Set([...(roster.removedPeople ?? []), ...fingers.map(({ id }) => id)]);
  yield* each((match) => {
    // A number that has found someone stays as it is stored.
    if (match.by === 'number') match.number = numberOf(match.person ?? {});
    if (match.person) match.name = nameAfter(match, match.person);
    else if (match.id === '' || used.has(match.id)) match.id = newId();
    claim(`id ${match.id}`, match, `The id ${match.id}`);
  });
  const absent = unclaimed();
  yield* each(movesIn(roster, matches));
  yield* each(namer(absent, matches));
  const holders = new Map(absent.map((person) => [numberOf(person), person]));
  yield* each(({ number }) => {
    const holder = number === undefined ? undefined : holders.get(number);
    if (holder) throw conflict(`${JSON.stringify(holder.name)} has the number ${number ?? ''} already.`);
  });
  return matches;
}

/** The name that tells a namesake apart. */
function withNumber(name: string, number: string): string {
  const room = 100 - Array.from(` (${number})`).length;
  return `${Array.from(singleSpaced(name)).slice(0, room).join('').trimEnd()} (${number})`;
}

/** A number as it is written comes before one that a spreadsheet has tidied. */
function numberFinder(people: readonly Member[], matches: readonly Match[]): (match: Match) => Member | undefined {
  const [exact, listed] = [groupBy(people, numberOf), new Set(matches.map(({ number }) => number))];
  const loose = groupBy(people, (person) => {
    const number = numberOf(person);
    return number === undefined || listed.has(number) ? undefined : looseNumber(number);
  });
  return ({ number }) => {
    const [person, other] =
      (number === undefined ? undefined : (exact.get(number) ?? loose.get(looseNumber(number)))) ?? [];
    if (person && other) throw conflict(`The people with the ids ${person.id} and ${other.id} have that number.`);
    return person;
  };
}

function nameMatcher(people: readonly Member[], matches: readonly Match[]): (match: Match) => Member | undefined {
  const hasNumbers = matches.some(({ number }) => number !== undefined);
  const named = nameFinder(hasNumbers ? people.filter((person) => numberOf(person) === undefined) : people);
  const rows = groupBy(matches, ({ person, name }) => (person ? undefined : looseKeyOf(name)));
  // Those who were told apart by their number, by the name that they share, unless they have a row under their own.
  const twins = groupBy(people, (person) => (rows.has(looseKeyOf(person.name)) ? undefined : sharedName(person)));
  return ({ row, name, number, id }) => {
    const person = named(row.name);
    const [twin] = (!hasNumbers && twins.get(looseKeyOf(name))) || [];
    if (twin)
      throw conflict(`${JSON.stringify(name)} could be ${JSON.stringify(twin.name)}, and the row has no number.`);
    if (!person) return undefined;
    // It may be a list from before they were removed, and the name now someone else's.
    if (id !== '') throw conflict(`Someone with another id is already called ${JSON.stringify(person.name)}.`);
    const [first, second] = rows.get(looseKeyOf(name))?.filter((one) => named(one.row.name) === person) ?? [];
    if (number === undefined || !second) return person;
    if (person.fingers.length === 0) return first?.number === number ? person : undefined;
    throw conflict(
      `Several rows could be ${JSON.stringify(person.name)}, who has a finger and no number.`,
      'First give that person their number.',
    );
  };
}

function sharedName(person: Member): string | undefined {
  const suffix = ` (${numberOf(person) ?? ''})`;
  return person.name.endsWith(suffix) ? looseKeyOf(person.name.slice(0, -suffix.length)) : undefined;
}

/** By its name, a row only finds someone. A stored name keeps its spacing, and its number, until it is changed. */
function nameAfter({ by, row, name }: Match, person: Member): string {
  const number = numberOf(person);
  const isSame = [row.name.trim(), name, number && withNumber(name, number)].includes(person.name.trim());
  return by === 'name' || isSame ? person.name : name;
}

/** Refuses a name that leaves one number and turns up under another. */
function movesIn({ people }: Roster, matches: readonly Match[]): (match: Match) => void {
  const plainName = (person: Member): string => sharedName(person) ?? looseKeyOf(person.name);
  const rowOf = new Map(matches.map((match) => [match.person, match]));
  const keeps = ({ person, row, name }: Match): boolean =>
    person !== undefined && (name === person.name || looseKeyOf(row.name) === plainName(person));
  const leaving = groupBy(people, (person) => {
    const match = rowOf.get(person);
    return match && (match.by === 'id' || keeps(match)) ? undefined : plainName(person);
  });
  const former = (match: Match): Member | undefined =>
    match.by === 'id' || match.number === undefined || keeps(match)
      ? undefined
      : leaving
          .get(looseKeyOf(match.row.name))
          ?.find((other) => other !== match.person && numberOf(other) !== undefined);
  const namesakes = matches.filter((match) => !match.person && former(match)).length;
  const isRenumbered = namesakes >= RENUMBERED && 2 * namesakes > matches.length;
  return (match) => {
    const other = former(match);
    // Otherwise it is a newcomer, with the name of someone who has left.
    if (!other || !(match.person ?? (rowOf.has(other) || isRenumbered))) return;
    const numbers = `the number ${match.number ?? ''} here, and ${numberOf(other) ?? ''} on the roster`;
    throw conflict(`Numbers seem to have moved: ${JSON.stringify(other.name)} has ${numbers}.`, MOVED);
  };
}

/** Whoever has a name keeps it. Anyone else who wants it gets their number after it. */
function namer(absent: readonly Member[], matches: readonly Match[]): (match: Match) => void {
  const stays = ({ person, name }: Match): boolean => person !== undefined && keyOf(person.name) === keyOf(name);
  const taken = new Map<string, Match | undefined>(absent.map(({ name }) => [looseKeyOf(name), undefined]));
  for (const match of matches.filter(stays)) taken.set(looseKeyOf(match.name), match);
  return (match) => {
    if (stays(match)) return;
    if (taken.has(looseKeyOf(match.name)) && match.number !== undefined)
      match.name = withNumber(match.name, match.number);
    const [key, name] = [looseKeyOf(match.name), JSON.stringify(match.name)];
    const other = taken.get(key);
    if (taken.has(key))
      throw conflict(
        other ? `${name} is in line ${other.line} too.` : `Someone with another id is already called ${name}.`,
      );
    taken.set(key, match);
  };
}

function conflict(
  message: string,
  hint = 'Each person has one row. Give people who share a name a number each.',
): SensorError {
  return new SensorError('name-taken', message, { hint });
}
