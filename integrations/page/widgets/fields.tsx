import type { ComponentChildren, VNode } from 'preact';

interface FieldProps {
  readonly label: string;
  readonly value: string;
  readonly onChange: (value: string) => void;
  readonly type?: 'text' | 'search' | 'date' | 'time';
  readonly required?: boolean;
  /** The id of a list of suggestions. */
  readonly list?: string;
}

export function Field({ label, onChange, type = 'text', ...input }: FieldProps): VNode {
  return (
    <label class="field">
      {label}
      {/* Without a limit, a year takes six digits. */}
      <input
        {...input}
        type={type}
        class={input.value ? undefined : 'empty'}
        max={type === 'date' ? '9999-12-31' : undefined}
        autocomplete="off"
        onInput={({ currentTarget }) => onChange(currentTarget.value)}
      />
    </label>
  );
}

interface ChoiceProps extends Pick<FieldProps, 'label' | 'value' | 'onChange'> {
  readonly options: readonly (readonly [value: string, text: string])[];
}

export function Choice({ label, value, options, onChange }: ChoiceProps): VNode {
  return (
    <label class="field">
      {label}
      <select value={value} onChange={({ currentTarget }) => onChange(currentTarget.value)}>
        {options.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

interface TickProps {
  readonly checked: boolean;
  readonly onChange: (checked: boolean) => void;
  readonly children: ComponentChildren;
}

export function Tick({ checked, onChange, children }: TickProps): VNode {
  return (
    <label class="tick">
      <input type="checkbox" checked={checked} onChange={({ currentTarget }) => onChange(currentTarget.checked)} />
      <span>{children}</span>
    </label>
  );
}
