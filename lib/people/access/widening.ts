import { keyOf } from '../name.js';
import type { Roster } from '../roster.js';
import { weeksAt } from './decide.js';
import { zoneOf, type ZoneOption } from './edit.js';
import type { Week } from './hours.js';
import { groupsOf, type PersonRules } from './rules.js';
import { instantOf } from './time.js';

/** Returns a function that says whether new rules let someone in at a door or a time that the old ones did not. */
export function widening(roster: Roster, option: ZoneOption): (before: PersonRules, after: PersonRules) => boolean {
  const [zone, groups] = [zoneOf(roster, option), groupsOf(roster)];
  const byDoor = new Map<string | undefined, (groups: readonly string[]) => Week>();
  const addsHours = (name: string, before: readonly string[]): boolean => {
    const doors = groups.get(keyOf(name))?.doors ?? [];
    // Of all doors, the old groups cover least one that none of them names.
    return (doors === 'all' ? [undefined] : doors).some((door) => {
      const weekOf = byDoor.get(door) ?? weeksAt(roster, door);
      byDoor.set(door, weekOf);
      return (weekOf([name]) & ~weekOf(before)) !== 0n;
    });
  };
  const start = ({ from }: PersonRules): number => (from === null ? -Infinity : instantOf(from, 'start', zone));
  const end = ({ until }: PersonRules): number => (until === null ? Infinity : instantOf(until, 'end', zone));
  return (before, after) => {
    const addsDays =
      before.suspended ||
      (before.from !== null && start(after) < start(before)) ||
      (before.until !== null && end(after) > end(before));
    return !after.suspended && after.groups.some((name) => addsHours(name, addsDays ? [] : before.groups));
  };
}
