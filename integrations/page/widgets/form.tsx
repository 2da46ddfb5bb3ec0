import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { EMPTY } from 'rxjs';
import { useLatest } from '../door/hooks.js';
import { useAction, type Work } from './action.js';
import type { Editing } from './edit.js';
import { failure$ } from './notice.js';

export interface FormProps {
  /** The words on its button. */
  readonly action: string;
  readonly tone?: 'primary' | 'danger';
  readonly isReady?: boolean;
  /** Why it cannot be submitted. */
  readonly problem?: string | false | undefined;
  /** What submitting it will mean. */
  readonly outcome?: string | false | undefined;
  readonly edit?: Editing;
  /** What is stored, in words, for when that changes under the edit. */
  readonly stored?: string;
  readonly onSubmit: Work;
  readonly onCancel?: (() => void) | undefined;
  readonly children?: ComponentChildren;
}

/** It shows why a submission failed until something is edited. */
export function Form(props: FormProps): VNode {
  const { action, tone = 'primary', isReady = true, outcome, edit, stored, onSubmit, onCancel, children } = props;
  const [error, setError] = useState<unknown>();
  const failure = useLatest(() => (error === undefined ? EMPTY : failure$(error)), [error]);
  const { run, isBusy, aria } = useAction(setError);
  // While it is busy, what has changed under it may be its own doing.
  const problem = !isBusy && props.problem;
  const conflict = edit?.isOvertaken && !isBusy && !problem ? edit : undefined;
  const canSubmit = isReady && !problem && !conflict;
  const settle = (choice: () => void) => (): void => {
    setError(undefined);
    choice();
  };
  const submit: Work = () => {
    setError(undefined);
    return onSubmit();
  };
  return (
    <form
      class="stack"
      data-unsaved={edit?.isEdited || undefined}
      onInput={() => setError(undefined)}
      onSubmit={(event) => {
        event.preventDefault();
        if (canSubmit) run(submit);
      }}
    >
      {children}
      <Footer
        outcome={outcome}
        problem={conflict ? `This was changed elsewhere meanwhile. ${stored ?? ''}` : problem || failure}
      >
        {conflict && (
          <>
            <button type="button" onClick={settle(conflict.drop)}>
              Use theirs
            </button>
            <button type="button" onClick={settle(conflict.keep)}>
              Keep mine
            </button>
          </>
        )}
        {onCancel && (
          <button type="button" onClick={settle(onCancel)}>
            Cancel
          </button>
        )}
        <button class={tone} {...aria} aria-disabled={aria['aria-disabled'] || !canSubmit}>
          {action}
        </button>
      </Footer>
    </form>
  );
}

/** Some buttons, with what has gone wrong or what they will do above them. In a dialog, both stay on the screen. */
export function Footer({ problem, outcome, children }: Pick<FormProps, 'problem' | 'outcome' | 'children'>): VNode {
  return (
    <div class="footer stack">
      <Alert text={problem} />
      {!problem && outcome && (
        <p class="outcome" role="status" tabIndex={0}>
          {outcome}
        </p>
      )}
      <div class="actions">{children}</div>
    </div>
  );
}

export function Alert({ text }: { readonly text: string | false | undefined }): VNode | null {
  const ref = useRef<HTMLParagraphElement>(null);
  useLayoutEffect(() => {
    ref.current?.scrollIntoView({ block: 'nearest' });
  }, [text]);
  // A long one scrolls, which takes the focus on a keyboard.
  return text ? (
    <p ref={ref} class="bad" role="alert" tabIndex={0}>
      {text}
    </p>
  ) : null;
}
