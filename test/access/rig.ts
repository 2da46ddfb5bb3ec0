import { setGroup, setRules, setTimeZone } from '../../lib/people/access/edit.js';
import { emptyRoster } from '../../lib/people/index.js';
import { findByName } from '../../lib/people/find.js';
import { addPerson } from '../../lib/people/roster.js';

/** A roster from groups and people by name. It was last changed at `now`. */
export function site({ zone = 'Europe/Berlin', groups = {}, people = {}, now = 0 }) {
  let roster = setTimeZone(emptyRoster(), zone, now);
  for (const [name, group] of Object.entries<object>(groups)) roster = setGroup(roster, { name, ...group }, now);
  for (const [name, rules] of Object.entries<object>(people)) {
    roster = addPerson(roster, { id: name, name });
    roster = setRules(roster, findByName(roster, name), rules, now);
  }
  return roster;
}
