import type { DenialReason, Group, PersonRules } from '../../lib/people/index.js';

const REASONS = new Map<string, string>([
  ['suspended', 'they are suspended'],
  ['clock', "the door's clock is wrong"],
  ['not-yet', 'their access has not begun'],
  ['expired', 'their access has ended'],
  ['door', 'none of their groups covers this door'],
  ['hours', 'it is outside their hours'],
] satisfies [DenialReason, string][]);

/** To follow a colon. A later release's door may have other reasons. */
export function whyDenied(reason: string): string {
  return REASONS.get(reason) ?? reason;
}

export function listOf(items: readonly string[]): string {
  return new Intl.ListFormat('en-GB').format(items);
}

/** Those that are given, as in "in cleaners, until 2027-01-31, suspended". */
export function describeRules({
  number,
  groups,
  from,
  until,
  suspended,
}: Partial<PersonRules> & { number?: string }): string {
  return [
    number === '' ? 'no number' : number && `number ${number}`,
    groups && (groups.length === 0 ? 'in no group' : `in ${listOf(groups)}`),
    from === null ? 'no start date' : from && `from ${from}`,
    until === null ? 'no end date' : until && `until ${until}`,
    suspended === undefined ? '' : suspended ? 'suspended' : 'not suspended',
  ]
    .filter(Boolean)
    .join(', ');
}

/** As in "front and back, Mon-Fri 18:00-22:00". */
export function describeGroup({ doors = 'all', hours = 'always' }: Partial<Omit<Group, 'name'>>): string {
  const where = doors === 'all' ? 'all doors' : doors.length === 0 ? 'no door' : listOf(doors);
  return `${where}, ${hours === 'always' ? 'at all hours' : hours}`;
}
