import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { PARTIAL } from '../door/time.js';

interface FieldProps {
  readonly label: string;
  readonly value: string;
  readonly onChange: (value: string) => void;
  readonly type?: 'text' | 'search' | 'date' | 'time';
  readonly required?: boolean;
  /** The id of a list of suggestions. */
  readonly list?: string;
}

export function Field({ label, value, onChange, type = 'text', ...input }: FieldProps): VNode {
  const ref = useRef<HTMLInputElement>(null);
  // To a browser, a date that is partly filled in is empty. It tells of that with no event, and does not clear it.
  const report = (): void => {
    const now = ref.current?.validity.badInput ? PARTIAL : (ref.current?.value ?? '');
    if (now !== value) onChange(now);
  };
  useLayoutEffect(() => {
    if (value === PARTIAL) report();
    else if (ref.current?.validity.badInput) ref.current.value = value;
  }, [value]);
  return (
    <label class="field">
      {label}
      <input
        {...input}
        ref={ref}
        type={type}
        value={value === PARTIAL && (type === 'date' || type === 'time') ? '' : value}
        class={value ? undefined : 'empty'}
        // Without a limit, a year takes six digits.
        max={type === 'date' ? '9999-12-31' : undefined}
        autocomplete="off"
        onInput={report}
        onKeyUp={report}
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
