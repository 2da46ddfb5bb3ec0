// What a door makes of a file that it has not written itself. All of it is pure.

import { restamped } from '../people/access/by-hand.js';
import { differences, PERSON_DEFAULTS } from '../people/access/rules.js';
import { RULE_NAMES } from '../people/fields.js';
import { byId, idsOf, merge } from '../people/merge.js';
import { MAX_FINGERS, type Member, type Roster } from '../people/roster.js';
import { quote } from '../protocol/error.js';
import { changesBetween, type Difference } from './changes.js';
import { someOf, type Trouble } from './events.js';

/**
 * The roster to go by, and what the file had undone. A leader takes back whoever is missing, since other doors still admit
 * them. A lone door does not, so deleting someone in an editor removes them there. It keeps their rules among the `absent`,
 * in case another old file has them.
 */
export function reconcile(
  known: Roster,
  file: Roster,
  leads: boolean,
  absent: readonly Member[] = [],
): { roster: Roster; undone: Difference[]; absent: Member[] } {
  // The caller has seen to it that the door's own is new and empty.
  if (file.id !== known.id) return { roster: file, undone: [], absent: [] };
  const everyone = [...absent, ...known.people];
  const isOlder = file.revision < known.revision;
  const edited = isOlder ? file : restamped(file, known);
  const merged = merge(edited, leads ? known : onlyThoseIn(file, { ...known, people: everyone }), isOlder);
  const undone = changesBetween(file, merged);
  // One revision should not stand for two sets of people.
  const isNew = isOlder ? changesBetween(known, merged).length > 0 : undone.length > 0 || edited !== file;
  const revision = Math.max(file.revision, known.revision) + Number(isNew);
  const settled = new Set([...idsOf(merged.people), ...(merged.removedPeople ?? [])]);
  return {
    roster: revision === merged.revision ? merged : { ...merged, revision },
    undone,
    absent: everyone.filter(({ id, accessRules }) => accessRules && !settled.has(id)).slice(-MAX_FINGERS),
  };
}

function onlyThoseIn(file: Roster, known: Roster): Roster {
  const listed = byId(file.people);
  const people = known.people.flatMap((person) => {
    const there = listed.get(person.id);
    if (!there || there === person) return there ?? [];
    const fingers = idsOf(there.fingers);
    return { ...person, fingers: person.fingers.filter(({ id }) => fingers.has(id)) };
  });
  return { ...known, people };
}

function subjectOf({ person, label, group }: Difference): string {
  if (person) return label ? `${person.name} (${label})` : person.name;
  return group === undefined ? 'the time zone' : `the group ${group}`;
}

/** Names what an edit has put where it is no rule, such as `suspended` beside the name. Such fields are kept as the owner's. */
export function misplaced(before: Roster, file: Roster): Trouble | undefined {
  const earlier = byId(before.people);
  const straysOf = (person: Member | undefined): [string, unknown][] => [
    ...Object.entries(person ?? {}).filter(([field]) => field in PERSON_DEFAULTS),
    ...Object.entries(person?.accessRules ?? {}).filter(([field]) => !(field in PERSON_DEFAULTS) && field !== 'stamps'),
  ];
  const names = file.people.flatMap((person) => {
    const was = earlier.get(person.id);
    const fields =
      was === person ? {} : differences(Object.fromEntries(straysOf(was)), Object.fromEntries(straysOf(person)));
    return Object.keys(fields).map((field) => `${quote(field)} of ${person.name}`);
  });
  const message = `These fields of the people file have no effect: ${someOf(names)}. A person's rules go in their \`accessRules\`, and are ${RULE_NAMES.join(', ')}.`;
  return names.length === 0 ? undefined : { code: 'invalid-file', message };
}

/** Says what had been changed in a follower's copy, which has no say. */
export function overruled(changes: readonly Difference[]): Trouble {
  const names = someOf([...new Set(changes.map(subjectOf))]);
  const message = `This door's copy of the people is an older one or was edited by hand, and is written again. That undoes what it said of ${names}. Make changes at the leader.`;
  return { code: 'older-file', message };
}

/** Says what a people file lacked, and now has again. */
export function healed(undone: readonly Difference[], leads: boolean): Trouble {
  const isBack = ({ change }: Difference): boolean => change === 'added' || change === 'enrolled';
  const isGone = ({ change }: Difference): boolean => change === 'removed' || change === 'finger-removed';
  const list = (words: string, changes: readonly Difference[]): string => {
    const names = [...new Set(changes.map(subjectOf))];
    return names.length === 0 ? '' : ` ${words}: ${someOf(names)}.`;
  };
  const lists = [
    list('Still removed', undone.filter(isGone)),
    list('Taken back, since the doors admit them until `people remove`', undone.filter(isBack)),
    list(
      'Changed again',
      undone.filter((one) => !isGone(one) && !isBack(one)),
    ),
  ];
  return {
    code: leads ? 'leader-behind' : 'older-file',
    message: `The people file lacked changes: it is an older one, or was edited by hand or by a second leader.${lists.join('')}`,
  };
}
