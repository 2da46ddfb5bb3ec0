import type { VNode } from 'preact';
import type { ListField, ListReading } from '../../../lib/door/for-adapters.js';
import { Choice } from '../widgets/fields.js';

const FIELDS = {
  name: 'Name',
  'first-name': 'First name',
  'last-name': 'Last name',
  id: 'Id or number',
  number: 'Number',
  groups: 'Groups',
  from: 'First day',
  until: 'Last day',
  suspended: 'Suspended',
  active: 'Active',
} satisfies Record<ListField, string>;
const IGNORED = 'ignored';
const OPTIONS = [[IGNORED, 'Not read'], ...Object.entries(FIELDS)] as const;

/** By a column's title, the field that the user has chosen for it, or that it is ignored. */
export type Choices = readonly (readonly [title: string, field: string])[];

export function optionsOf(choices: Choices): { columns: Record<string, string>; ignore: string[] } {
  return {
    columns: Object.fromEntries(choices.flatMap(([title, field]) => (field === IGNORED ? [] : [[field, title]]))),
    ignore: choices.flatMap(([title, field]) => (field === IGNORED ? title : [])),
  };
}

interface Props {
  /** How the door reads them by itself, and with the choices, unless it refuses the list. */
  readonly guessed: ListReading['columns'];
  readonly read: ListReading['columns'] | undefined;
  readonly choices: Choices;
  readonly onChange: (choices: Choices) => void;
}

export function Columns({ guessed, read = guessed, choices, onChange }: Props): VNode {
  const valueOf = ({ title, field, unsettled }: Props['guessed'][number]): string =>
    new Map(choices).get(title) ?? field ?? (unsettled ? '' : IGNORED);
  // A field has one column, so the one that had it is no longer read.
  const choose = (title: string, field: string): void => {
    const others = read.filter((one) => field !== IGNORED && valueOf(one) === field);
    onChange([...new Map([...choices, ...others.map((one) => [one.title, IGNORED] as const), [title, field]])]);
  };
  return (
    <fieldset class="filters">
      <legend>How each column is read</legend>
      {read.map((column, at) => (
        <Choice
          key={at}
          label={`“${column.title}”`}
          options={valueOf(column) === '' ? [['', 'Choose…'], ...OPTIONS] : OPTIONS}
          value={valueOf(column)}
          onChange={(field) => choose(column.title, field)}
        />
      ))}
    </fieldset>
  );
}
