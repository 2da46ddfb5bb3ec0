import { differ, differences, groupsOf, PERSON_DEFAULTS, rulesOf } from '../people/access/rules.js';
import { detailsOf } from '../people/fields.js';
import type { Group, Member, Person, PersonRules, Roster } from '../people/index.js';
import { byId } from '../people/merge.js';
import { personOf } from '../people/roster.js';

/** Who may enter has changed. It has the rules of a person that are new, or all those of a group. */
export interface Change extends Partial<PersonRules>, Partial<Omit<Group, 'name'>> {
  /** Tells this event from the others. */
  readonly type: 'change';
  /** What has changed. Later versions may add kinds. */
  readonly change:
    | 'added'
    | 'enrolled'
    | 'renamed'
    | 'removed'
    | 'finger-removed'
    | 'changed'
    | 'group-set'
    | 'group-removed'
    | 'time-zone';
  /** The way that it came: that of a request, `file` for another writer of the store, `leader`, or `broker`. */
  readonly by: string;
  /** Whom it concerns, unless the door goes by slots. */
  readonly person?: Person;
  /** Which of their fingers. */
  readonly label?: string;
  /** Their new one. It is empty if they no longer have one. */
  readonly number?: string;
  /** The name that they had. */
  readonly previous?: string;
  /** The name of the group that it concerns. */
  readonly group?: string;
  /** The site's new one. */
  readonly timeZone?: string;
  /** At a door that goes by slots. */
  readonly slot?: number;
}

export type Difference = Omit<Change, 'type' | 'by'>;

export function changesBetween(before: Roster, after: Roster): Difference[] {
  const earlier = byId(before.people);
  const changes = after.people.flatMap((person) => {
    const was = earlier.get(person.id);
    earlier.delete(person.id);
    if (!was && person.fingers.length === 0)
      return { change: 'added', person: personOf(person), ...differences(PERSON_DEFAULTS, rulesOf(person)) } as const;
    return was === person ? [] : changesOf(was ?? { ...personOf(person), fingers: [] }, person);
  });
  return [
    ...Array.from(earlier.values(), (gone): Difference => ({ change: 'removed', person: personOf(gone) })),
    ...siteChanges(before, after),
    ...changes,
  ];
}

function siteChanges(before: Roster, after: Roster): Difference[] {
  const [earlier, groups, timeZone] = [groupsOf(before), groupsOf(after), after.accessRules?.timeZone];
  const changes: Difference[] = [];
  if (timeZone !== undefined && timeZone !== before.accessRules?.timeZone)
    changes.push({ change: 'time-zone', timeZone });
  for (const [key, { name, ...rules }] of groups)
    if (differ<object>(earlier.get(key) ?? {}, rules)) changes.push({ change: 'group-set', group: name, ...rules });
  for (const [key, { name }] of earlier) if (!groups.has(key)) changes.push({ change: 'group-removed', group: name });
  return changes;
}

function changesOf(before: Member, after: Member): Difference[] {
  const person = personOf(after);
  const { name, ...details } = differences(detailsOf(before), detailsOf(after));
  const fields = { ...details, ...differences(rulesOf(before), rulesOf(after)) };
  const onlyIn = (one: Member, other: Member, change: Change['change']): Difference[] =>
    one.fingers
      .filter(({ id }) => !other.fingers.some((finger) => finger.id === id))
      .map(({ label }) => ({ change, person, label }));
  return [
    ...(name === undefined ? [] : [{ change: 'renamed', person, previous: before.name } as const]),
    ...(Object.keys(fields).length === 0 ? [] : [{ change: 'changed', person, ...fields } as const]),
    ...onlyIn(before, after, 'finger-removed'),
    ...onlyIn(after, before, 'enrolled'),
  ];
}
