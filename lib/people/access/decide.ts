// The one decision on who may come in.

import { SensorError } from '../../protocol/error.js';
import { keyOf } from '../name.js';
import type { Member, Person, Roster } from '../roster.js';
import { includes, weekOf, WHOLE_WEEK, type Week } from './hours.js';
import { groupsOf, rulesOf } from './rules.js';
import { DAY_MS, hostZone, isZone, parseWhen, wallClockAt } from './time.js';

/** Why someone may not come in. Where several hold, it is the first of these. */
export type DenialReason = 'suspended' | 'clock' | 'not-yet' | 'expired' | 'door' | 'hours';

/** Whether someone may come in. */
export interface Access {
  /** Tells this event from the others. */
  readonly type: 'access';
  /** Whether they may. */
  readonly granted: boolean;
  /** Present if they may not. */
  readonly reason?: DenialReason;
}

/**
 * Decides whether a person may use a door at an instant. It is pure, and every people flow goes by it. With no door,
 * only the groups that cover all doors count. It throws `unknown-person` for someone who is not on the roster.
 *
 * @example
 * ```ts
 * const roster = await firstValueFrom(roster$(store));
 * const admitted = roster.people.filter((person) => checkAccess(roster, person, 'front', Date.now()).granted);
 * ```
 */
export function checkAccess(roster: Roster, person: Person, door: string | undefined, at: number | Date): Access {
  const member = roster.people.find(({ id }) => id === person.id);
  if (!member) throw new SensorError('unknown-person', `${JSON.stringify(person.name)} is not on the roster.`);
  const reason = decider(roster, door, Number(at))(member);
  return { type: 'access', granted: reason === undefined, ...(reason && { reason }) };
}

/** As {@link checkAccess}, for many members at once. It gives the reason for a denial. */
export function decider(
  roster: Roster,
  door: string | undefined,
  at: number,
): (person: Member) => DenialReason | undefined {
  const weekIn = weeksAt(roster, door);
  let clock: { readonly wall: number | undefined } | undefined;
  return (person) => {
    const { groups, from, until, suspended } = rulesOf(person);
    if (suspended) return 'suspended';
    const week = weekIn(groups);
    if (from === null && until === null && (week === 0n || week === WHOLE_WEEK)) return week ? undefined : 'door';

    const { wall } = (clock ??= { wall: siteClock(roster, at) });
    if (wall === undefined) return 'clock';
    const isPast = (text: string, edge: 'start' | 'end'): boolean => {
      const when = parseWhen(text);
      return (when.kind === 'instant' ? at : wall) >= when[edge];
    };
    if (from !== null && !isPast(from, 'start')) return 'not-yet';
    if (until !== null && isPast(until, 'end')) return 'expired';
    if (week === 0n) return 'door';
    return includes(week, wall) ? undefined : 'hours';
  };
}

/** The minutes of the week in which any of some groups covers a door. A group that does not exist covers nothing. */
export function weeksAt(roster: Roster, door: string | undefined): (groups: readonly string[]) => Week {
  const [groups, weeks] = [groupsOf(roster), new Map<string, Week>()];
  const weekNamed = (name: string): Week => {
    const group = groups.get(keyOf(name));
    const covers = group && (group.doors === 'all' || group.doors.some((id) => id === door));
    const week = covers ? weekOf(group.hours) : 0n;
    weeks.set(name, week);
    return week;
  };
  return (names) => names.reduce((week, name) => week | (weeks.get(name) ?? weekNamed(name)), 0n);
}

/** What the site's wall clock shows, unless this host is a day behind the roster's last change or does not know the zone. */
export function siteClock({ accessRules }: Roster, at: number): number | undefined {
  const zone = accessRules?.timeZone ?? hostZone();
  return at >= (accessRules?.changedAt ?? -Infinity) - DAY_MS && isZone(zone) ? wallClockAt(at, zone) : undefined;
}
