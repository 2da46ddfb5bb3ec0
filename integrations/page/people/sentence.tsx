import type { VNode } from 'preact';
import { interval, share } from 'rxjs';
import { keyOf } from '../../../lib/door/for-adapters.js';
import type { Group, PersonRules } from '../../../lib/people/index.js';
import { describeGroup } from '../../words/index.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { isPast, showWhen } from '../door/time.js';

/** Access ends with no event. */
const ticks$ = interval(2000).pipe(share());

/** Where and when someone may come in. */
export function Sentence({ rules, groups }: { readonly rules: PersonRules; readonly groups: readonly Group[] }): VNode {
  useLatest(() => ticks$);
  return <>{sentenceOf(rules, groups, useDoor().zone)}</>;
}

export function sentenceOf(rules: PersonRules, groups: readonly Group[], zone: string): string {
  const { until, suspended } = rules;
  if (suspended) return 'Suspended, and may not come in anywhere.';
  if (until !== null && isPast(until, 'end', zone)) return `Access ended on ${showWhen(until, zone)}.`;
  const where = whereOf(rules, groups, zone);
  return where ? `May come in ${where}.` : 'May not come in anywhere.';
}

/** The same of rules that are not saved yet, to follow "they". */
export function outcomeOf(rules: PersonRules, groups: readonly Group[], zone: string): string {
  const { until, suspended } = rules;
  if (suspended) return 'will be suspended.';
  if (until !== null && isPast(until, 'end', zone)) return `will be kept out, since ${showWhen(until, zone)} is past.`;
  const where = whereOf(rules, groups, zone);
  return where ? `will be let in ${where}${until ? '' : ', with no last day'}.` : 'will be let in nowhere.';
}

function whereOf(rules: PersonRules, groups: readonly Group[], zone: string): string | undefined {
  const { from, until } = rules;
  const theirs = groups.filter((group) => group.doors.length > 0 && isIn(rules, group));
  if (theirs.length === 0) return undefined;
  const everything = theirs.filter(coversAll);
  const places = new Set((everything.length > 0 ? everything : theirs).map((group) => `at ${describeGroup(group)}`));
  const dates = [from && ` from ${showWhen(from, zone)}`, until && ` until ${showWhen(until, zone)}`].filter(Boolean);
  return `${[...places].join(', and ')}${dates.length > 0 ? ',' : ''}${dates.join('')}`;
}

export function coversAll({ doors, hours }: Group): boolean {
  return doors === 'all' && hours === 'always';
}

export function isIn({ groups }: Pick<PersonRules, 'groups'>, { name }: Pick<Group, 'name'>): boolean {
  return groups.some((one) => keyOf(one) === keyOf(name));
}
