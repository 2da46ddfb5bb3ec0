import * as t from 'io-ts';
import { concatMap, defer, map, of, type Observable } from 'rxjs';
import { checkedOptions, Flag, integer, oneOf, optional, Text } from '../../protocol/check.js';
import { NUMBER_OPTION, RULE_OPTIONS, ZONE_OPTION } from '../access/edit.js';
import { list } from '../codecs.js';
import { Name } from '../name.js';
import { MAX_FINGERS, type Roster } from '../roster.js';
import { atOnce, inSlices$, mapInSteps, type Steps } from '../steps.js';
import { timed, updateWhole$, type RosterStore } from '../store.js';
import type { Faults } from './faults.js';
import { planOf, type Plan } from './plan.js';
import type { ImportOptions, PeopleImported } from './types.js';

export const IMPORT_OPTIONS = {
  dryRun: optional(Flag),
  missing: optional(oneOf(['suspend', 'remove'])),
  leavers: optional(t.readonlyArray(Text, 'a list of ids')),
  yes: optional(Flag),
  ...ZONE_OPTION,
};
const Listed = t.type(
  { name: Name, id: optional(Text), line: optional(integer(1, 2 ** 32)), ...NUMBER_OPTION, ...RULE_OPTIONS },
  'an object',
);
const Options = t.type({ people: list(Listed, MAX_FINGERS), ...IMPORT_OPTIONS });

/** Brings the roster in line with a list, in one save or not at all. Ends with `people-imported`. */
export function importPeople$(store: RosterStore, options: ImportOptions): Observable<PeopleImported> {
  return defer(() => {
    atOnce(check(options));
    return carryOut$(store, options);
  });
}

/** As {@link importPeople$}, for a door. It works the result out beforehand, a moment at a time. */
export function importInSlices$(
  store: RosterStore,
  options: ImportOptions,
  faults: Faults,
): Observable<PeopleImported> {
  return inSlices$(check(options)).pipe(
    concatMap(() => timed(store).load$),
    concatMap((roster) => inSlices$(planOf(roster, options, faults))),
    concatMap((plan) => carryOut$(store, options, plan)),
  );
}

function* check(options: ImportOptions): Steps<unknown> {
  return yield* mapInSteps(checkedOptions(Options, options).people, (row) => checkedOptions(Listed, row));
}

/** A plan holds only for the very roster that it was made from. */
function carryOut$(store: RosterStore, options: ImportOptions, prepared?: Plan): Observable<PeopleImported> {
  const planFor = (roster: Roster): Plan => (prepared?.from === roster ? prepared : atOnce(planOf(roster, options)));
  if (options.dryRun)
    return (prepared ? of(prepared) : timed(store).load$.pipe(map(planFor))).pipe(map(({ result }) => result));
  let plan: Plan;
  return updateWhole$(timed(store), (roster) => (plan = planFor(roster)).roster).pipe(map(() => plan.result));
}
