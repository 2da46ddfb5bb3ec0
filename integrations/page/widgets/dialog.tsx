import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { BehaviorSubject } from 'rxjs';
import { useLatest } from '../door/hooks.js';
import { Form } from './form.js';
import { LostDoor } from './parts.js';

const shown = new BehaviorSubject<VNode | undefined>(undefined);

export function openDialog(dialog: VNode): void {
  shown.next(dialog);
}

export function closeDialog(): void {
  shown.next(undefined);
}

/** Where the one open dialog is. */
export function Dialogs(): VNode {
  return <>{useLatest(() => shown)}</>;
}

export function Dialog({ title, children }: { readonly title: string; readonly children: ComponentChildren }): VNode {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    // Closing gives the focus back.
    return () => dialog?.close();
  }, []);
  return (
    <dialog
      ref={ref}
      class="card"
      aria-labelledby="dialog-title"
      onClose={({ currentTarget }) => currentTarget.isConnected && closeDialog()}
    >
      <h2 id="dialog-title">{title}</h2>
      <LostDoor />
      {children}
    </dialog>
  );
}

/** A dialog that is one form, and closes when that has worked. */
export function FormDialog({
  title,
  onSubmit,
  ...form
}: Parameters<typeof Form>[0] & { readonly title: string }): VNode {
  const submit = async (): Promise<void> => {
    const asking = shown.value;
    await onSubmit();
    if (shown.value === asking) closeDialog();
  };
  return (
    <Dialog title={title}>
      <Form {...form} onSubmit={submit} onCancel={closeDialog} />
    </Dialog>
  );
}
