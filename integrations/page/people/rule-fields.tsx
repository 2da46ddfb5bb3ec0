import type { VNode } from 'preact';
import type { Group, PersonRules } from '../../../lib/people/index.js';
import { describeGroup } from '../../words/index.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { groups$ } from '../door/live.js';
import { partsOf } from '../door/time.js';
import { Field, Tick } from '../widgets/form.js';
import { isIn } from './sentence.js';

type Rules = Pick<PersonRules, 'groups' | 'from' | 'until'>;
type Parts = ReturnType<typeof partsOf>;

/** What has been edited, and no more, so that what another page changes meanwhile stays. */
export interface Draft {
  /** By group. */
  readonly ticks?: ReadonlyMap<string, boolean>;
  /** A date is empty while it is being typed, and its time must outlast that. */
  readonly from?: Parts;
  readonly until?: Parts;
}

function isTicked({ ticks }: Draft, rules: Rules, group: Group): boolean {
  return ticks?.get(group.name) ?? isIn(rules, group);
}

/** The fields of a request that lays a draft over the rules as they are now. */
export function useEdits(draft: Draft, rules: Rules): Partial<Rules> {
  const { ticks, from, until } = draft;
  const groups = useLatest(() => groups$)?.data?.groups;
  const ticked = groups?.filter((group) => isTicked(draft, rules, group));
  const whenOf = ([date, time]: Parts): string | null => (date ? `${date} ${time}`.trim() : null);
  return {
    ...(ticks && ticked && { groups: ticked.map(({ name }) => name) }),
    ...(from && { from: whenOf(from) }),
    ...(until && { until: whenOf(until) }),
  };
}

interface Props {
  readonly rules: Rules;
  readonly draft: Draft;
  readonly onEdit: (draft: Draft) => void;
}

export function RuleFields({ rules, draft, onEdit }: Props): VNode {
  const { zone } = useDoor();
  const groups = useLatest(() => groups$)?.data?.groups ?? [];
  const dateFields = (field: 'from' | 'until', label: string, timeLabel: string): VNode => {
    const [date, time] = draft[field] ?? partsOf(rules[field], zone);
    const edit = (...parts: Parts): void => onEdit({ ...draft, [field]: parts });
    return (
      <div class="pair">
        <Field label={label} type="date" value={date} onChange={(day) => edit(day, time)} />
        {date && <Field label={timeLabel} type="time" value={time} onChange={(hour) => edit(date, hour)} />}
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
            checked={isTicked(draft, rules, group)}
            onChange={(checked) => onEdit({ ...draft, ticks: new Map(draft.ticks).set(group.name, checked) })}
          >
            <bdi class="name">{group.name}</bdi> <span class="muted">{describeGroup(group)}</span>
          </Tick>
        ))}
      </fieldset>
      {dateFields('from', 'First day (optional)', 'Starting at (optional)')}
      {dateFields('until', 'Last day (optional)', 'Ending at (optional)')}
    </>
  );
}
