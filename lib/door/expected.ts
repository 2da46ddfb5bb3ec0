// A change that is made only if nobody else has changed the same thing meanwhile.

import * as t from 'io-ts';
import { groupsOf, isSame, personWithRules } from '../people/access/rules.js';
import { getPerson, type Who } from '../people/find.js';
import type { Roster, RosterStore } from '../people/index.js';
import { keyOf } from '../people/name.js';
import { optional, rule } from '../protocol/check.js';
import { RequestError } from './failure.js';

type Fields = Readonly<Record<string, unknown>>;
type Look = (roster: Roster) => object | undefined;

export const EXPECTED = { expected: optional(rule('an object, or null', t.union([t.UnknownRecord, t.null]).is)) };

export const personIn =
  (who: Who): Look =>
  (roster) =>
    personWithRules(getPerson(roster, who));
export const groupIn =
  (name: string): Look =>
  (roster) =>
    groupsOf(roster).get(keyOf(name));
export const zoneIn: Look = ({ accessRules }) => ({ timeZone: accessRules?.timeZone });

/** A store that saves only while what `look` finds has the `expected` fields, or with `null`, while it finds nothing. */
export function expecting(store: RosterStore, expected: Fields | null | undefined, look: Look): RosterStore {
  if (expected === undefined) return store;
  const holds = (found: object | undefined): boolean => {
    if (!found || !expected) return !found && !expected;
    const fields = new Map(Object.entries(found));
    return Object.entries(expected).every(([field, value]) => isSame(fields.get(field) ?? null, value));
  };
  const update: RosterStore['update'] = (change) =>
    store.update((roster) => {
      if (holds(look(roster))) return change(roster);
      const message = 'This was changed elsewhere meanwhile, so nothing was saved.';
      throw new RequestError('overtaken', message, 'Look at it again.');
    });
  return { ...store, update };
}
