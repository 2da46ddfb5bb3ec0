import type { Member, Person, Roster } from '../people/index.js';
import { byId } from '../people/merge.js';
import { personOf } from '../people/roster.js';

/** Who may enter has changed. */
export interface Change {
  /** Tells this event from the others. */
  readonly type: 'change';
  /** What has. Later versions may add kinds. */
  readonly change: 'added' | 'enrolled' | 'renamed' | 'removed' | 'finger-removed';
  /** The way that it came: that of a request, `file` for another writer of the store, `leader`, or `broker`. */
  readonly by: string;
  /** Whom it concerns, unless the door goes by slots. */
  readonly person?: Person;
  /** Which of their fingers. */
  readonly label?: string;
  /** The name that they had. */
  readonly previous?: string;
  /** At a door that goes by slots. */
  readonly slot?: number;
}

export type Difference = Omit<Change, 'type' | 'by'>;

export function changesBetween(before: Roster, after: Roster): Difference[] {
  const earlier = byId(before.people);
  const changes = after.people.flatMap((person) => {
    const was = earlier.get(person.id);
    earlier.delete(person.id);
    if (!was && person.fingers.length === 0) return { change: 'added', person: personOf(person) } as const;
    return was === person ? [] : changesOf(was ?? { ...person, fingers: [] }, person);
  });
  return [
    ...Array.from(earlier.values(), (gone): Difference => ({ change: 'removed', person: personOf(gone) })),
    ...changes,
  ];
}

function changesOf(before: Member, after: Member): Difference[] {
  const person = personOf(after);
  const onlyIn = (one: Member, other: Member, change: Change['change']): Difference[] =>
    one.fingers
      .filter(({ id }) => !other.fingers.some((finger) => finger.id === id))
      .map(({ label }) => ({ change, person, label }));
  return [
    ...(before.name === after.name ? [] : [{ change: 'renamed', person, previous: before.name } as const]),
    ...onlyIn(before, after, 'finger-removed'),
    ...onlyIn(after, before, 'enrolled'),
  ];
}
