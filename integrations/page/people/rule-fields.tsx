import type { VNode } from 'preact';
import { instantOf } from '../../../lib/door/for-adapters.js';
import type { Group, PersonRules } from '../../../lib/people/index.js';
import { describeGroup, listOf } from '../../words/index.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { groups$ } from '../door/live.js';
import { dateFault, partsOf } from '../door/time.js';
import { FirstZone } from '../groups/zone.js';
import { isTick, ticksOf, type Edit, type Ticks } from '../widgets/edit.js';
import { Field, Tick } from '../widgets/fields.js';
import { coversAll, isIn, outcomeOf } from './sentence.js';

/** A date is empty while it is being typed, and its time must outlast that. */
type Parts = ReturnType<typeof partsOf>;

/** Someone's rules, as the fields hold them. */
export type RuleValues = Ticks & { readonly from: Parts; readonly until: Parts };

/** The SDK's own table of these would bring io-ts into the page. */
export const NEWCOMER: PersonRules = { groups: ['default'], from: null, until: null, suspended: false };

export function useGroups(): readonly Group[] | undefined {
  return useLatest(() => groups$)?.data?.groups;
}

export function useRuleValues(rules: PersonRules): RuleValues {
  const { zone } = useDoor();
  const groups = useGroups() ?? [];
  const [date, time] = partsOf(rules.until, zone);
  const dayBefore = (): string => new Date(Date.parse(date) - 1).toISOString().slice(0, 10);
  return {
    ...ticksOf(
      groups.map(({ name }) => name),
      (name) => isIn(rules, { name }),
    ),
    from: partsOf(rules.from, zone),
    // What ends at 00:00 has none of that day.
    until: time === '00:00' ? [dayBefore(), ''] : [date, time],
  };
}

/** The rules that were edited, as the fields of a request. */
function rulesIn({ values, edited }: Edit<RuleValues>, groups: readonly Group[]): Partial<PersonRules> {
  const { from, until } = values;
  const whenOf = (date: string, time: string): string | null => (date ? `${date} ${time}`.trim() : null);
  return {
    ...(edited.some(isTick) && { groups: groups.map(({ name }) => name).filter((name) => values[`tick ${name}`]) }),
    ...(edited.includes('from') && { from: whenOf(...from) }),
    // A last day that ends at midnight is a whole day.
    ...(edited.includes('until') && { until: whenOf(until[0], until[1].replace('00:00', '')) }),
  };
}

/** Why nobody would mean the dates that someone would have, if so. */
function faultIn(rules: PersonRules, changes: Partial<PersonRules>, zone: string): string | undefined {
  const { from, until } = { ...rules, ...changes };
  const fault = dateFault(changes.from ?? '') ?? dateFault(changes.until ?? '');
  if (fault !== undefined || !from || !until) return fault;
  const isEmpty = instantOf(from, 'start', zone) >= instantOf(until, 'end', zone);
  return isEmpty ? 'Their access would end before it begins.' : undefined;
}

export interface RuleChanges {
  /** What the edits will mean, or what is wrong with them. */
  readonly outcome: string | undefined;
  /** Gives the fields of a request, unless nobody would mean them. */
  readonly meant: () => Partial<PersonRules>;
}

export function useRuleChanges(rules: PersonRules, edit: Edit<RuleValues>): RuleChanges {
  const [{ zone }, groups] = [useDoor(), useGroups() ?? []];
  const changes = rulesIn(edit, groups);
  const fault = faultIn(rules, changes, zone);
  const words = (): string => outcomeOf({ ...rules, ...changes, suspended: false }, groups, zone);
  return {
    outcome: edit.isEdited
      ? (fault ?? `Once saved${rules.suspended ? ' and resumed' : ''}, they ${words()}`)
      : undefined,
    meant() {
      if (fault) throw new Error(fault);
      return changes;
    },
  };
}

export function RuleFields({ rules, edit }: { readonly rules: PersonRules; readonly edit: Edit<RuleValues> }): VNode {
  const groups = useGroups() ?? [];
  const changes = rulesIn(edit, groups);
  const after = { ...rules, ...changes };
  const namesOf = (isWide: boolean): string[] =>
    groups.filter((group) => isIn(after, group) && coversAll(group) === isWide).map(({ name }) => `“${name}”`);
  const [wide, narrow] = [namesOf(true), namesOf(false)];
  const dateFields = (field: 'from' | 'until', label: string, timeLabel: string): VNode => {
    const [date, time] = edit.values[field];
    const set = (...parts: Parts): void => edit.set(field === 'from' ? { from: parts } : { until: parts });
    return (
      <div class="pair">
        <Field label={label} type="date" value={date} onChange={(day) => set(day, time)} />
        {date && <Field label={timeLabel} type="time" value={time} onChange={(hour) => set(date, hour)} />}
      </div>
    );
  };
  return (
    <>
      <fieldset class="ticks">
        <legend>Groups</legend>
        {groups.map((group) => (
          <Tick
            key={group.name}
            checked={isIn(after, group)}
            onChange={(checked) => edit.set({ [`tick ${group.name}`]: checked })}
          >
            <bdi class="name">{group.name}</bdi> <span class="muted">{describeGroup(group)}</span>
          </Tick>
        ))}
      </fieldset>
      {wide.length > 0 && narrow.length > 0 && (
        <p class="warn">
          They may still come in everywhere, at all hours. To keep them to {listOf(narrow)}, untick {listOf(wide)}.
        </p>
      )}
      {dateFields('from', 'First day (optional)', 'Starting at (optional)')}
      {dateFields('until', 'Last day (optional)', 'Ending at (optional)')}
      {(changes.from ?? changes.until) && <FirstZone />}
    </>
  );
}
