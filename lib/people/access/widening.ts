import type { Roster } from '../roster.js';
import { weeksAt } from './decide.js';
import { zoneOf, type ZoneOption } from './edit.js';
import { groupsOf, type PersonRules } from './rules.js';
import { instantOf } from './time.js';

/** Returns a function that says whether new rules let someone in at a door or a time that the old ones did not. */
export function widening(roster: Roster, option: ZoneOption): (before: PersonRules, after: PersonRules) => boolean {
  const zone = zoneOf(roster, option);
  const named = [...groupsOf(roster).values()].flatMap(({ doors }) => (doors === 'all' ? [] : doors));
  // No id stands for every door that no group names.
  const doors = [undefined, ...new Set(named)].map((door) => weeksAt(roster, door));
  const addsHours = (before: readonly string[], after: readonly string[]): boolean =>
    doors.some((weekOf) => (weekOf(after) & ~weekOf(before)) !== 0n);
  const start = ({ from }: PersonRules): number => (from === null ? -Infinity : instantOf(from, 'start', zone));
  const end = ({ until }: PersonRules): number => (until === null ? Infinity : instantOf(until, 'end', zone));
  return (before, after) => {
    const addsDays = before.suspended || start(after) < start(before) || end(after) > end(before);
    if (after.suspended || (!addsDays && after.groups.every((name) => before.groups.includes(name)))) return false;
    return addsHours(addsDays ? [] : before.groups, after.groups);
  };
}
