// Brings the roster in line with a list of people. It removes nobody.

import * as t from 'io-ts';
import { concatMap, defer, map, of, type Observable } from 'rxjs';
import { checkedOptions, Flag, integer, optional, Text } from '../../protocol/check.js';
import { SensorError } from '../../protocol/error.js';
import { list } from '../codecs.js';
import { byId } from '../merge.js';
import { keyOf, looseKeyOf, Name, nameFinder, singleSpaced } from '../name.js';
import {
  fingersOf,
  MAX_FINGERS,
  newId,
  personOf,
  refuseCopy,
  refuseOverfull,
  revised,
  stamped,
  type Member,
  type Person,
  type Roster,
} from '../roster.js';
import { atOnce, inSlices$, mapInSteps, type Steps } from '../steps.js';
import { timed, updateWhole$, type RosterStore } from '../store.js';
import { RULE_OPTIONS, ruleReader, withRules, ZONE_OPTION, zoned, type RuleOptions, type ZoneOption } from './edit.js';
import { differences, rulesOf, type PersonRules } from './rules.js';
import { widening } from './widening.js';

/** Someone in a list. A rule that is left out stays as it is. */
export interface ListedPerson extends Omit<RuleOptions, 'localZone'> {
  /** It finds the person, unless `id` does. */
  readonly name: string;
  /** One that the roster has finds that person, who gets this name. */
  readonly id?: string | undefined;
  /** Where they stand in a file, for errors. */
  readonly line?: number | undefined;
}

/** What {@link importPeople$} takes. */
export interface ImportOptions extends ZoneOption {
  /** Up to 10,000. */
  readonly people: readonly ListedPerson[];
  /** Whether to say what would change, and save nothing. */
  readonly dryRun?: boolean | undefined;
}

/** What an import does to one person. */
export interface ImportedChange {
  /** Who they are afterwards. */
  readonly person: Person;
  /** The fields that change, as they were. It is absent for someone new. */
  readonly before?: Partial<PersonRules & Pick<Person, 'name'>>;
  /** The same fields afterwards. For someone new, the rules that are not the default. */
  readonly after: Partial<PersonRules & Pick<Person, 'name'>>;
}

/** The roster has everyone in the list. */
export interface PeopleImported {
  /** Tells this event from the others. */
  readonly type: 'people-imported';
  /** How many are new. */
  readonly added: number;
  /** How many have another name or other rules. */
  readonly changed: number;
  /** How many of those in the list were the same already. */
  readonly unchanged: number;
  /** Those who were on the roster, and may now come in somewhere or at some time that they could not. */
  readonly widened: readonly Person[];
  /** In the list's order. */
  readonly changes: readonly ImportedChange[];
  /** Present if nothing was saved. */
  readonly dryRun?: true;
}

const Listed = t.type(
  { name: Name, id: optional(Text), line: optional(integer(1, 2 ** 32)), ...RULE_OPTIONS },
  'an object',
);
const Options = t.type({ people: list(Listed, MAX_FINGERS), dryRun: optional(Flag), ...ZONE_OPTION });
/** Other ids, such as a club's member numbers, are passed over. */
const OUR_ID = /^[\da-f]{24}$/;

/** Adds and changes people from a list, in one save or not at all. Ends with `people-imported`. */
export function importPeople$(store: RosterStore, options: ImportOptions): Observable<PeopleImported> {
  return defer(() => {
    atOnce(check(options));
    return carryOut$(store, options);
  });
}

/** As {@link importPeople$}, for a door. It works the result out beforehand, a moment at a time. */
export function importInSlices$(store: RosterStore, options: ImportOptions): Observable<PeopleImported> {
  return inSlices$(check(options)).pipe(
    concatMap(() => timed(store).load$),
    concatMap((roster) => inSlices$(imported(roster, options))),
    concatMap((plan) => carryOut$(store, options, plan)),
  );
}

/** What an import makes of the roster `from`. */
interface Plan {
  readonly from: Roster;
  readonly roster: Roster;
  readonly result: PeopleImported;
}

function* check(options: ImportOptions): Steps<unknown> {
  return yield* mapInSteps(checkedOptions(Options, options).people, (row) => checkedOptions(Listed, row));
}

/** A plan holds only for the very roster that it was made from. */
function carryOut$(store: RosterStore, options: ImportOptions, prepared?: Plan): Observable<PeopleImported> {
  const planFor = (roster: Roster): Plan => (prepared?.from === roster ? prepared : atOnce(imported(roster, options)));
  if (options.dryRun)
    return (prepared ? of(prepared) : timed(store).load$.pipe(map(planFor))).pipe(
      map(({ result }) => ({ ...result, dryRun: true })),
    );
  let plan: Plan;
  return updateWhole$(timed(store), (roster) => (plan = planFor(roster)).roster).pipe(map(() => plan.result));
}

function* imported(roster: Roster, options: ImportOptions): Steps<Plan> {
  refuseCopy(roster);
  const [find, read, widens] = [finder(roster, options.people), ruleReader(roster, options), widening(roster, options)];
  const [people, changes, widened] = [byId(roster.people), [] as ImportedChange[], [] as Person[]];
  const rows = new Map<string, number>();
  const newNames = new Map<string, { i: number; id: string }>();
  const lineOf = (i: number): number => options.people[i]?.line ?? i + 1;
  const now = Date.now();
  const atLine = (i: number, work: () => void): void => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof SensorError)) throw error;
      throw new SensorError(error.code, `Line ${lineOf(i)}: ${error.message}`, { hint: error.hint });
    }
  };
  const claim = (key: string, i: number, name: string): void => {
    const other = rows.get(key);
    if (other !== undefined) throw conflict(`${JSON.stringify(name)} is in line ${lineOf(other)} too.`);
    rows.set(key, i);
  };

  yield* mapInSteps(options.people, (row, i) =>
    atLine(i, () => {
      const person = find(row);
      const name = nameAfter(row, person);
      claim(`name ${keyOf(name)}`, i, name);
      claim(`id ${person.id}`, i, person.name);
      const isNew = !people.has(person.id);
      const before = rulesOf(person);
      const rules = differences(before, { ...before, ...read(row, before) });
      const renamed = name === person.name ? undefined : { name };
      if (isNew || keyOf(name) !== keyOf(person.name)) newNames.set(looseKeyOf(name), { i, id: person.id });
      if (!isNew && !renamed && Object.keys(rules).length === 0) return;
      const next = withRules(renamed ? stamped(person, renamed, now) : person, rules, now);
      const after = { ...renamed, ...rules };
      const was = differences({ name: next.name, ...rulesOf(next) }, { name: person.name, ...before });
      people.set(next.id, next);
      changes.push({ person: personOf(next), ...(!isNew && { before: was }), after });
      if (!isNew && widens(before, rulesOf(next))) widened.push(personOf(next));
    }),
  );
  for (const { id, name } of people.values()) {
    const taker = newNames.get(looseKeyOf(name));
    if (taker && taker.id !== id)
      atLine(taker.i, () => {
        throw conflict(`Someone with another id is already called ${JSON.stringify(name)}.`);
      });
  }
  refuseOverfull(people.size);

  const added = people.size - roster.people.length;
  const counts = { added, changed: changes.length - added, unchanged: options.people.length - changes.length };
  return {
    from: roster,
    roster: changes.length === 0 ? roster : zoned(revised(roster, { people: [...people.values()] }), options),
    result: { type: 'people-imported', ...counts, widened, changes },
  };
}

/** Without an id, another spelling is only a way to find them. A stored name keeps its spacing until it is changed. */
function nameAfter({ id, name }: ListedPerson, person: Person): string {
  return id?.trim() === person.id && name.trim() !== person.name.trim() ? singleSpaced(name) : person.name;
}

/** Returns a function that finds whom a row means, or makes someone new. */
function finder(roster: Roster, rows: readonly ListedPerson[]): (row: ListedPerson) => Member {
  const [known, claimed] = [byId(roster.people), new Set(rows.map(({ id }) => id?.trim()))];
  // Someone whom a row has by their id may be giving up their name.
  const named = nameFinder(roster.people.filter(({ id }) => !claimed.has(id)));
  const fingers = [...fingersOf(roster.people), ...roster.removed];
  const used = new Set([...(roster.removedPeople ?? []), ...fingers.map(({ id }) => id)]);
  return ({ name, id: given = '' }) => {
    const id = given.trim();
    const person = known.get(id) ?? named(name);
    // It may be a list from before they were removed, and the name now someone else's.
    if (person && person.id !== id && OUR_ID.test(id))
      throw conflict(`Someone with another id is already called ${JSON.stringify(person.name)}.`);
    return person ?? { id: OUR_ID.test(id) && !used.has(id) ? id : newId(), name: singleSpaced(name), fingers: [] };
  };
}

function conflict(message: string): SensorError {
  return new SensorError('name-taken', message, {
    hint: 'Each person has one row and a name of their own. Without an id, a row goes by its name.',
  });
}
