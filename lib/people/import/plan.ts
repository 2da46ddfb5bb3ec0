// What a list makes of a roster. All of it is pure.

import { SensorError } from '../../protocol/error.js';
import { ruleReader, withRules, zoned } from '../access/edit.js';
import { differences, rulesOf } from '../access/rules.js';
import { widening } from '../access/widening.js';
import { byId } from '../merge.js';
import { singleSpaced } from '../name.js';
import { numberOf } from '../number.js';
import {
  personOf,
  refuseCopy,
  refuseOverfull,
  revised,
  stamped,
  without,
  type Member,
  type Person,
  type Roster,
} from '../roster.js';
import { mapInSteps, type Steps } from '../steps.js';
import { Faults } from './faults.js';
import { matched, type Match } from './match.js';
import type { ImportedChange, ImportOptions, PeopleImported } from './types.js';

/** What an import makes of the roster `from`. */
export interface Plan {
  readonly from: Roster;
  readonly roster: Roster;
  readonly result: PeopleImported;
}

/** `faults` has those that were found in reading the list. */
export function* planOf(from: Roster, options: ImportOptions, faults = new Faults()): Steps<Plan> {
  refuseCopy(from);
  const matches = yield* matched(from, options.people, faults);
  const [read, widens, now] = [ruleReader(from, options), widening(from, options), Date.now()];
  const [people, changes] = [byId(from.people), [] as ImportedChange[]];
  const named = { widened: [] as Person[], stillSuspended: [] as Person[], toldApart: [] as Person[] };

  const apply = (match: Match): void => {
    const { row, id, name, person } = match;
    const [before, was] = [rulesOf(person ?? {}), { name: person?.name ?? name, number: numberOf(person ?? {}) ?? '' }];
    const rules = differences(before, { ...before, ...read(row, before) });
    const details = differences(was, { name, number: numberAfter(match, was.number) });
    const after = { ...details, ...rules };
    const base = person ?? { id, name, fingers: [] };
    const next = withRules(Object.keys(details).length > 0 ? stamped(base, details, now) : base, rules, now);
    if (before.suspended && row.suspended === undefined) named.stillSuspended.push(personOf(next));
    if (next === person) return;
    people.set(id, next);
    const old = { ...was, ...before };
    changes.push({ person: personOf(next), ...(person && { before: differences({ ...old, ...after }, old) }), after });
    if (person && widens(before, rulesOf(next))) named.widened.push(personOf(next));
    if (name !== person?.name && name !== singleSpaced(row.name)) named.toldApart.push(personOf(next));
  };
  yield* mapInSteps(matches, (match) => faults.check(match.line, () => apply(match)));
  faults.refuse();

  const listed = new Set(matches.map(({ id }) => id));
  const missing = from.people.filter(({ id }) => !listed.has(id));
  const leavers = leaversAmong(missing, matches, options);
  refuseUnnamed(leavers, options);
  const needsYes = 2 * leavers.length > from.people.length && !options.yes;
  if (needsYes && !options.dryRun) throw tooMany(leavers, from, options);
  const removes = options.missing === 'remove';
  if (!removes) for (const one of leavers) people.set(one.id, withRules(one, { suspended: true }, now));
  const next = { ...from, people: [...people.values()] };
  const edits = removes ? without(next, leavers) : { people: next.people };
  refuseOverfull(edits.people.length);

  const added = people.size - from.people.length;
  const { widened, ...others } = { ...named, [removes ? 'removed' : 'suspended']: leavers.map(personOf) };
  return {
    from,
    roster: changes.length + leavers.length === 0 ? from : zoned(revised(from, edits), options),
    result: {
      type: 'people-imported',
      ...{ added, changed: changes.length - added, unchanged: matches.length - changes.length },
      ...{ widened, changes, missing: missing.map(personOf) },
      ...Object.fromEntries(Object.entries(others).filter(([, some]) => some.length > 0)),
      ...(options.dryRun && { dryRun: true, ...(needsYes && { needsYes }) }),
    },
  };
}

/** Only a row with our id can take a number away. */
function numberAfter({ by, number, row }: Match, stored: string): string {
  return number ?? (by === 'id' && row.number !== undefined ? '' : stored);
}

/** A list with numbers says nothing of those who have none, such as the cleaner. */
function leaversAmong(missing: readonly Member[], matches: readonly Match[], options: ImportOptions): Member[] {
  const hasNumbers = matches.some(({ number }) => number !== undefined);
  return missing.filter(
    (person) =>
      (options.missing === 'remove' || (options.missing === 'suspend' && !rulesOf(person).suspended)) &&
      (!hasNumbers || numberOf(person) !== undefined),
  );
}

function refuseUnnamed(leavers: readonly Member[], options: ImportOptions): void {
  const named = new Set(options.leavers);
  const other = options.leavers && leavers.find(({ id }) => !named.has(id));
  if (!other) return;
  const message = `The list also lacks ${JSON.stringify(other.name)}, who was not expected to leave. Nothing was changed.`;
  throw new SensorError('invalid-argument', message, { hint: 'Look at a dry run again.' });
}

function tooMany(leavers: readonly Member[], { people }: Roster, { missing = 'suspend' }: ImportOptions): SensorError {
  const message = `This would ${missing} ${leavers.length} of the roster's ${people.length} people, so nothing was changed.`;
  return new SensorError('invalid-argument', message, { hint: 'Check that the list is whole. If it is, give `yes`.' });
}
