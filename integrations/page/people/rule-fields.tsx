import type { VNode } from 'preact';
import type { PersonRules } from '../../../lib/people/index.js';
import { describeGroup } from '../../words/index.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { groups$ } from '../door/live.js';
import { partsOf } from '../door/time.js';
import { Field, Tick } from '../widgets/form.js';
import { isIn } from './sentence.js';

interface Props {
  readonly rules: Omit<PersonRules, 'suspended'>;
  readonly onEdit: (edit: Partial<PersonRules>) => void;
}

export function RuleFields({ rules, onEdit }: Props): VNode {
  const { zone } = useDoor();
  const groups = useLatest(() => groups$)?.data?.groups ?? [];
  const dateFields = (field: 'from' | 'until', label: string, timeLabel: string): VNode => {
    const [date, time] = partsOf(rules[field], zone);
    const edit = (day: string, hour: string): void => onEdit({ [field]: day ? `${day} ${hour}`.trim() : null });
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
            checked={isIn(rules, group)}
            onChange={(checked) =>
              onEdit({
                groups: groups.filter((one) => (one === group ? checked : isIn(rules, one))).map(({ name }) => name),
              })
            }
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
