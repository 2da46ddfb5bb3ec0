// The model of rules: what was asked for, and which of those values each door may still go by.

import type { Roster } from '../../lib/people/index.js';

export const START = Date.parse('2031-01-01T00:00Z');
export const ZONE = 'Asia/Kolkata';
const DAY = 86_400_000;

/** The moments on the site's wall clock at which every door is tried. */
export const MOMENTS = [
  { date: '2031-01-06', isWeekday: true, hour: 17 },
  { date: '2031-01-08', isWeekday: true, hour: 20 },
  { date: '2031-01-11', isWeekday: false, hour: 17 },
  { date: '2031-01-12', isWeekday: false, hour: 20 },
].map((moment) => ({ ...moment, at: Date.parse(`${moment.date}T${moment.hour}:00+05:30`) }));
export type Moment = (typeof MOMENTS)[number];

export const HOURS: Record<string, (moment: Moment) => boolean> = {
  always: () => true,
  'Mon-Fri': ({ isWeekday }) => isWeekday,
  '18:00-22:00': ({ hour }) => hour >= 18,
};

const PERSON_FIELDS = { suspended: false, from: null, until: null, groups: ['default'] };
const UNSET = { ...PERSON_FIELDS, doors: 'all', hours: 'always' };
/** A subject is a person's id or a group's name. */
const unset = (subject: string, field: string) => (field === 'removed' ? subject !== 'default' : UNSET[field]);

export function valueIn({ people, accessRules }: Roster, subject: string, field: string) {
  const rules =
    people.find(({ id }) => id === subject)?.accessRules ?? accessRules?.groups?.find(({ name }) => name === subject);
  return rules?.[field] ?? unset(subject, field);
}

/** Whether some choice among the values that `valuesOf` gives lets the person in. */
function admits(valuesOf, person: string, door: string, moment: Moment, hasClock = true): boolean {
  const covers = (group: string) =>
    valuesOf(group, 'removed').includes(false) &&
    valuesOf(group, 'doors').some((doors) => doors === 'all' || doors.includes(door)) &&
    valuesOf(group, 'hours').some((hours) => hours === 'always' || (hasClock && HOURS[hours](moment)));
  return (
    valuesOf(person, 'suspended').includes(false) &&
    valuesOf(person, 'from').some((from) => from === null || (hasClock && from <= moment.date)) &&
    valuesOf(person, 'until').some((until) => until === null || (hasClock && moment.date <= until)) &&
    valuesOf(person, 'groups').some((groups) => groups.some(covers))
  );
}

export function rosterAdmits(roster: Roster, person: string, door: string, moment: Moment): boolean {
  const hasClock = moment.at >= (roster.accessRules?.changedAt ?? 0) - DAY;
  return admits((subject, field) => [valueIn(roster, subject, field)], person, door, moment, hasClock);
}

/** One value that one field was given. */
export interface Write {
  readonly subject: string;
  readonly field: string;
  readonly value: unknown;
  /** The earlier ones that must never come back once this is there. */
  readonly replaces: readonly Write[];
  /** The latest clock of it and those before it. */
  readonly latest: number;
  readonly losses: number;
  /** By door, the field's values there since. */
  readonly held: Map<string, Set<string>>;
  /** By door, why it must not go by this one any more. */
  readonly over: Map<string, 'confirmed' | 'seen'>;
}

export const lacks = ({ people }: Roster, { subject, field }: Write) =>
  field in PERSON_FIELDS && !people.some(({ id }) => id === subject);

/** Changes in one instant are stamped a millisecond apart. */
const SLACK_MS = 100;

export function createRules(leader: string) {
  const histories = new Map<string, Write[]>();
  let losses = 0;
  const append = (history: Write[], subject: string, field: string, value: unknown, clock: number) => {
    // A leader that has lost a change cannot stamp above it, so then only the clocks say which is the later.
    const replaces = history.filter((earlier) => earlier.losses === losses || earlier.latest + SLACK_MS < clock);
    const latest = Math.max(clock, history.at(-1)?.latest ?? clock);
    const held = new Map([[leader, new Set([String(value)])]]);
    history.push({ subject, field, value, replaces, latest, losses, held, over: new Map() });
    return history.at(-1);
  };

  return {
    write(subject: string, field: string, value: unknown, clock: number): Write {
      const history = histories.get(`${subject} ${field}`) ?? [];
      histories.set(`${subject} ${field}`, history);
      if (history.length === 0) append(history, subject, field, unset(subject, field), -Infinity);
      return append(history, subject, field, value, clock);
    },
    /** The leader's file may have lost changes. */
    lose: () => void losses++,
    /** What a door goes by now, it must not go back from. */
    see(door: string, roster: Roster) {
      for (const history of histories.values()) {
        const [{ subject, field }] = history;
        if (lacks(roster, history[0])) continue;
        const value = String(valueIn(roster, subject, field));
        const sources = history.filter((write) => String(write.value) === value && !write.over.has(door));
        for (const write of history) {
          write.held.set(door, (write.held.get(door) ?? new Set<string>()).add(value));
          const isOver = sources.length > 0 && sources.every(({ replaces }) => replaces.includes(write));
          if (isOver && !write.over.has(door)) write.over.set(door, 'seen');
        }
      }
    },
    /** Gives whether the door has since gone by that value, or by another that the leader has had. */
    confirm(door: string, { replaces, held }: Write): boolean {
      for (const earlier of replaces) earlier.over.set(door, 'confirmed');
      return [...(held.get(door) ?? [])].some((value) => held.get(leader).has(value));
    },
    /** A door that starts knows only its file. That has what it confirmed, unless it was put back or lacks the person. */
    restart(door: string, roster: Roster, isPutBack: boolean) {
      for (const write of [...histories.values()].flat())
        if (isPutBack || lacks(roster, write) || write.over.get(door) === 'seen') write.over.delete(door);
    },
    /** If the door must keep the person out then: whether for a rule that it has confirmed, or only seen. */
    forbids(person: string, door: string, moment: Moment) {
      const isOutWithout = (isOver: (why?: string) => boolean) => {
        const valuesOf = (subject: string, field: string) =>
          histories
            .get(`${subject} ${field}`)
            ?.filter(({ over }) => !isOver(over.get(door)))
            .map(({ value }) => value) ?? [unset(subject, field)];
        return !admits(valuesOf, person, door, moment);
      };
      if (!isOutWithout(Boolean)) return undefined;
      return isOutWithout((why) => why === 'confirmed') ? 'confirmed' : 'seen';
    },
  };
}
