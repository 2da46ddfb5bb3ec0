import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { DialogName } from '../dialogs.js';
import { go, here, mayLeaveFor, returnTo, withoutDialog, type Place } from '../door/place.js';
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
  const open = ({ currentTarget }: { readonly currentTarget: HTMLElement }): void => {
    // The focus returns to where it was, and Safari gives none to a button that is tapped.
    currentTarget.focus();
    go(here({ dialog, of }));
  };
  return <button {...button} onClick={open} />;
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
    if (mayLeaveFor(withoutDialog())) closeDialog();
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
export function FormDialog({ title, onSubmit, after = withoutDialog, ...form }: FormDialogProps): VNode {
  const isOpen = useRef(true);
  useLayoutEffect(() => () => void (isOpen.current = false), []);
  const submit = async (): Promise<void> => {
    await onSubmit();
    if (isOpen.current) returnTo(after());
  };
  return (
    <Dialog title={title}>
      <Form {...form} onSubmit={submit} onCancel={closeDialog} />
    </Dialog>
  );
}
