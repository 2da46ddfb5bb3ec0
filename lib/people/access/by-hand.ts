// An editor changes a rule's value and leaves its stamp, so a merge could not tell which of the two is the later.

import { byId } from '../merge.js';
import { keyOf } from '../name.js';
import type { Roster } from '../roster.js';
import { isSame, type Ruled, type Stamped } from './rules.js';

/** Raises the stamp of each rule that has the stamp that it has in `known`, and another value. With none, it gives `file`. */
export function restamped(file: Roster, known: Ruled): Roster {
  let edits = 0;
  const raised = <T extends Stamped<object>>(rules: T, before: Stamped<object> | undefined): T => {
    const edited = Object.entries(rules === before ? {} : (rules.stamps ?? {})).filter(([field, stamp]) => {
      const [value, was] = [rules, before].map((one): unknown => one && Reflect.get(one, field));
      return stamp === before?.stamps?.[field] && value !== undefined && !isSame(value, was);
    });
    edits += edited.length;
    const stamps = Object.fromEntries(edited.map(([field, stamp]) => [field, stamp + 1]));
    return edited.length === 0 ? rules : { ...rules, stamps: { ...rules.stamps, ...stamps } };
  };

  const knownPeople = byId(known.people);
  const people = file.people.map((person) => {
    const accessRules = person.accessRules && raised(person.accessRules, knownPeople.get(person.id)?.accessRules);
    return accessRules === person.accessRules ? person : { ...person, accessRules };
  });
  const knownGroups = new Map(known.accessRules?.groups?.map((group) => [keyOf(group.name), group]));
  const groups = file.accessRules?.groups?.map((group) => raised(group, knownGroups.get(keyOf(group.name))));
  const site = file.accessRules && { ...raised(file.accessRules, known.accessRules), ...(groups && { groups }) };
  return edits === 0 ? file : { ...file, people, ...(site && { accessRules: site }) };
}
