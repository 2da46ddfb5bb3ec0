import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import type { DialogName } from '../dialogs.js';
import { useIsShown, useLatest } from '../door/hooks.js';
import { go, here, mayDrop, place$, returnTo, withoutDialog, type Place } from '../door/place.js';
import { Form, type FormProps } from './form.js';
import { LostDoor } from './parts.js';

/** A dialog finds its person by `id`, and anything else that it is about in `of`. */
export interface DialogProps {
  readonly id: string;
  readonly of: string;
}

interface OpenerProps {
  readonly dialog: DialogName;
  readonly of?: string;
  readonly class?: string;
  readonly 'aria-label'?: string;
  readonly children: ComponentChildren;
}

export function Opener({ dialog, of, ...button }: OpenerProps): VNode {
  const ref = useRef<HTMLButtonElement>(null);
  const { query } = useLatest(() => place$) ?? here();
  const isOpen = query.dialog === dialog && query.of === of;
  // A browser gives the focus back only if it was here, which it is not after a reload, or a tap in Safari.
  const takeFocus = (): void => {
    if (!document.querySelector(':is(a, button, input, select):focus')) ref.current?.focus();
  };
  useEffect(() => (isOpen ? takeFocus : undefined), [isOpen]);
  return <button {...button} ref={ref} onClick={() => go(here({ dialog, of }))} />;
}

export function closeDialog(): void {
  returnTo(withoutDialog());
}

export function Dialog({ title, children }: { readonly title: string; readonly children: ComponentChildren }): VNode {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    // Closing gives the focus back.
    return () => dialog?.close();
  }, []);
  const escape = (event: Event): void => {
    // A file chooser sends this event too.
    if (event.target !== ref.current) return;
    event.preventDefault();
    if (mayDrop('dialog')) closeDialog();
  };
  return (
    <dialog
      ref={ref}
      class="card"
      aria-labelledby="dialog-title"
      onCancel={escape}
      // A browser closes it at a second Escape, whatever the answer.
      onClose={({ currentTarget }) => currentTarget.isConnected && currentTarget.showModal()}
    >
      <h2 id="dialog-title">{title}</h2>
      <LostDoor />
      {children}
    </dialog>
  );
}

interface FormDialogProps extends Omit<FormProps, 'onCancel'> {
  readonly title: string;
  /** Where its result leads, if not back. */
  readonly after?: () => Place;
}

/** A dialog that is one form, and closes when that has worked. */
export function FormDialog({ title, onSubmit, after, ...form }: FormDialogProps): VNode {
  const isShown = useIsShown();
  const submit = async (): Promise<void> => {
    await onSubmit();
    if (isShown.current) returnTo(after && mayDrop('main') ? after() : withoutDialog());
  };
  return (
    <Dialog title={title}>
      <Form {...form} onSubmit={submit} onCancel={closeDialog} />
    </Dialog>
  );
}
