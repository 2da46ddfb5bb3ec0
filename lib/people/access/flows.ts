// The flows that read and change the rules. None needs a module.

import * as t from 'io-ts';
import { defer, map, type Observable } from 'rxjs';
import { checkedOptions, Text } from '../../protocol/check.js';
import { SensorError } from '../../protocol/error.js';
import { DoorId } from '../codecs.js';
import { getPerson, WHO, type ById } from '../find.js';
import { Name } from '../name.js';
import { addPerson, newId, type Person, type Roster } from '../roster.js';
import { timed, updateWhole$, type RosterStore } from '../store.js';
import { checkAccess, type Access } from './decide.js';
import {
  getGroup,
  GROUP_OPTIONS,
  NUMBER_OPTION,
  removeGroup,
  RULE_OPTIONS,
  setGroup,
  setRules,
  setsRules,
  setTimeZone,
  ZONE_OPTION,
  zoneOf,
  type GroupOptions,
  type NumberOption,
  type RuleOptions,
  type ZoneOption,
} from './edit.js';
import { groupsOf, personWithRules, type Group, type PersonRules } from './rules.js';
import { instantOf, zoneNamed } from './time.js';

/** Someone is on the roster, with no finger yet. */
export interface Added {
  /** Tells this event from the others. */
  readonly type: 'added';
  /** With their rules. */
  readonly person: Person & PersonRules;
}

/** Someone has new rules. */
export interface Changed {
  /** Tells this event from the others. */
  readonly type: 'changed';
  /** With all of their rules. */
  readonly person: Person & PersonRules;
}

/** A group, as it is now. */
export interface GroupSet extends Group {
  /** Tells this event from the others. */
  readonly type: 'group';
}

/** A group is gone. */
export interface GroupRemoved {
  /** Tells this event from the others. */
  readonly type: 'group-removed';
  /** What it was called. */
  readonly name: string;
}

/** Every group. */
export interface GroupList {
  /** Tells this event from the others. */
  readonly type: 'groups';
  /** `default` is the first. */
  readonly groups: readonly Group[];
}

/** Whose wall clock the rules go by. */
export interface TimeZone {
  /** Tells this event from the others. */
  readonly type: 'time-zone';
  /** Such as `Europe/Berlin`, or `null` until it or a timed rule is set. */
  readonly timeZone: string | null;
}

/** @inline */
type PersonOptions = RuleOptions & NumberOption & { readonly name: string };
const FIELDS = { ...NUMBER_OPTION, ...RULE_OPTIONS };

/** Adds someone who has no finger yet. Ends with `added`, or fails with `name-taken`. */
export function addPerson$(store: RosterStore, options: PersonOptions): Observable<Added> {
  return defer(() => {
    const [{ name }, personId] = [checkedOptions(t.type({ name: Name, ...FIELDS }), options), newId()];
    const add = (roster: Roster): Roster => {
      const grown = addPerson(roster, { id: personId, name });
      return { ...setRules(grown, getPerson(grown, { personId }), options), revision: grown.revision };
    };
    return updateWhole$(timed(store), add).pipe(
      map((roster): Added => ({ type: 'added', person: personWithRules(getPerson(roster, { personId })) })),
    );
  });
}

/**
 * Changes someone's number, or where and when they may come in. Ends with `changed`, and holds from their next press.
 *
 * @example
 * ```ts
 * await toPromise(setPerson$(store, { name: 'Ann', until: '2027-01-31' }));
 * ```
 */
export function setPerson$(store: RosterStore, options: PersonOptions | ById<PersonOptions>): Observable<Changed> {
  return defer(() => {
    checkedOptions(t.type({ ...WHO, ...FIELDS }), options);
    if (!setsRules(options) && options.number === undefined) {
      throw new SensorError('invalid-argument', 'Nothing was given to set.', {
        hint: 'Give a number, groups, a date, or a suspension or its end.',
      });
    }
    return timed(store)
      .update$((roster) => setRules(roster, getPerson(roster, options), options))
      .pipe(map((roster): Changed => ({ type: 'changed', person: personWithRules(getPerson(roster, options)) })));
  });
}

/** Makes a group, or changes one. Ends with `group`. */
export function setGroup$(store: RosterStore, options: GroupOptions): Observable<GroupSet> {
  return defer(() => {
    const { name } = checkedOptions(t.type({ name: Name, ...GROUP_OPTIONS }), options);
    return timed(store)
      .update$((roster) => setGroup(roster, options))
      .pipe(map((roster): GroupSet => ({ type: 'group', ...getGroup(groupsOf(roster), name) })));
  });
}

/** Removes a group that has no members. Ends with `group-removed`. */
export function removeGroup$(store: RosterStore, options: { readonly name: string }): Observable<GroupRemoved> {
  return defer(() => {
    let { name } = checkedOptions(t.type({ name: Name }), options);
    return timed(store)
      .update$((roster) => {
        ({ name } = getGroup(groupsOf(roster), name));
        return removeGroup(roster, name);
      })
      .pipe(map((): GroupRemoved => ({ type: 'group-removed', name })));
  });
}

/** Ends with `groups`. */
export function listGroups$(store: RosterStore): Observable<GroupList> {
  return timed(store).load$.pipe(map((roster) => ({ type: 'groups', groups: [...groupsOf(roster).values()] })));
}

/** Gives the site's time zone, after setting it if one is named. Ends with `time-zone`. */
export function timeZone$(
  store: RosterStore,
  options: { readonly timeZone?: string | undefined } = {},
): Observable<TimeZone> {
  return defer(() => {
    const { timeZone } = checkedOptions(t.partial({ timeZone: Text }), options);
    const { load$, update$ } = timed(store);
    return timeZone === undefined ? load$ : update$((roster) => setTimeZone(roster, timeZone));
  }).pipe(map(({ accessRules }) => ({ type: 'time-zone', timeZone: accessRules?.timeZone ?? null })));
}

/** What {@link checkPerson$} takes. */
export interface CheckOptions extends ZoneOption {
  /** Whom to ask about. */
  readonly name: string;
  /** Its id. Without one, only the groups that cover all doors count. */
  readonly door?: string | undefined;
  /** A time, written as for `from`. The default is now, by this host's clock. */
  readonly at?: string | undefined;
}

const Check = t.intersection([t.type(WHO), t.partial({ door: DoorId, at: Text, ...ZONE_OPTION })]);

/** Says whether someone may come in, as {@link checkAccess} does. Ends with `access`. */
export function checkPerson$(store: RosterStore, options: CheckOptions | ById<CheckOptions>): Observable<Access> {
  return defer(() => {
    const { door, at } = checkedOptions(Check, options);
    return timed(store).load$.pipe(
      map((roster) => {
        const person = getPerson(roster, options);
        if (at === undefined) return checkAccess(roster, person, door, Date.now());
        // A time that is given needs no clock.
        const timeZone = zoneNamed(zoneOf(roster, options));
        const accessRules = { ...roster.accessRules, timeZone, changedAt: undefined };
        return checkAccess({ ...roster, accessRules }, person, door, instantOf(at, 'start', timeZone));
      }),
    );
  });
}
