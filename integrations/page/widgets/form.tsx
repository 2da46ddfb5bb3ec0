import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { explain } from '../door/advice.js';
import { useReconnection } from '../door/hooks.js';

interface FormProps {
  /** The words on its button. */
  readonly action: string;
  readonly tone?: 'primary' | 'danger';
  readonly isReady?: boolean;
  readonly onSubmit: () => Promise<unknown> | undefined;
  readonly onCancel?: (() => void) | undefined;
  readonly children?: ComponentChildren;
}

/** It runs one submission at a time, and shows why one failed until something is edited or a lost door is back. */
export function Form({ action, tone = 'primary', isReady = true, onSubmit, onCancel, children }: FormProps): VNode {
  const [isBusy, setBusy] = useState(false);
  const [problem, setProblem] = useState('');
  useReconnection(() => setProblem(''));
  const submit = async (): Promise<void> => {
    setBusy(true);
    setProblem('');
    try {
      await onSubmit();
    } catch (error) {
      setProblem(explain(error));
    }
    setBusy(false);
  };
  return (
    <form
      class="stack"
      onInput={() => setProblem('')}
      onSubmit={(event) => {
        event.preventDefault();
        if (isReady && !isBusy) void submit();
      }}
    >
      {children}
      <Alert text={problem} />
      <div class="actions">
        {onCancel && (
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
        )}
        <button class={tone} aria-disabled={isBusy || !isReady}>
          {action}
        </button>
      </div>
    </form>
  );
}

export function Alert({ text }: { readonly text: string | false | undefined }): VNode | null {
  return text ? (
    <p class="bad" role="alert">
      {text}
    </p>
  ) : null;
}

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
      <input {...input} type={type} autocomplete="off" onInput={({ currentTarget }) => onChange(currentTarget.value)} />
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

export function toggled<T>(items: readonly T[], item: T, isIn: boolean): T[] {
  const others = items.filter((other) => other !== item);
  return isIn ? [...others, item] : others;
}
