// The short questions about one person. Each goes by their id, so it follows a change that another page makes.

import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { keyOf, singleSpaced } from '../../../lib/door/for-adapters.js';
import { requests } from '../door/api.js';
import { useDoor, useLatest, useName, usePerson } from '../door/hooks.js';
import { people$, type Member } from '../door/live.js';
import { withoutDialog } from '../door/place.js';
import { localZone } from '../door/time.js';
import { FormDialog, type DialogProps } from '../widgets/dialog.js';
import { isSame, useEdit } from '../widgets/edit.js';
import { Field } from '../widgets/fields.js';
import { change } from '../widgets/notice.js';
import { counted } from '../widgets/parts.js';
import { NEWCOMER, RuleFields, useRuleChanges, useRuleValues } from './rule-fields.js';

export const GONE = 'This person has been removed meanwhile.';

export function AddPerson(): VNode {
  const edit = useEdit({ name: '', number: '', ...useRuleValues(NEWCOMER) });
  const { name, number } = edit.values;
  const { outcome, meant } = useRuleChanges(NEWCOMER, edit);
  const added = useRef('');
  const add = async (): Promise<void> => {
    const body = { name: singleSpaced(name), number: number.trim() || undefined, ...meant(), localZone };
    added.current = (await change(requests.add(body), () => `Added ${body.name}.`)).person.id;
  };
  return (
    <FormDialog
      title="Add a person"
      action="Add"
      outcome={outcome}
      edit={edit}
      onSubmit={add}
      after={() => withoutDialog(added.current)}
    >
      <Field label="Name" required value={name} onChange={(name) => edit.set({ name })} />
      <Field label="Number (optional)" value={number} onChange={(number) => edit.set({ number })} />
      <RuleFields rules={NEWCOMER} edit={edit} />
    </FormDialog>
  );
}

export function RenamePerson({ id }: DialogProps): VNode {
  const person = usePerson(id);
  const name = useName(person);
  const edit = useEdit({ name });
  const rename = (): Promise<unknown> => {
    const body = { personId: id, newName: singleSpaced(edit.values.name), expected: { name } };
    return change(requests.rename(body), () => `Renamed ${name} to ${body.newName}.`);
  };
  return (
    <FormDialog
      title={`Rename ${name}`}
      action="Rename"
      isReady={Boolean(person) && edit.isEdited}
      problem={person === null && GONE}
      edit={edit}
      stored={`They are now called ${name}.`}
      onSubmit={rename}
    >
      <Field label="Name" required value={edit.values.name} onChange={(name) => edit.set({ name })} />
    </FormDialog>
  );
}

export function RenumberPerson({ id }: DialogProps): VNode {
  const person = usePerson(id);
  const [name, stored] = [useName(person), person?.number ?? null];
  const edit = useEdit({ number: stored ?? '' });
  const save = (): Promise<unknown> => {
    const body = { personId: id, number: edit.values.number.trim() || null, expected: { number: stored } };
    return change(requests.set(body), () => `Saved the number of ${name}.`);
  };
  return (
    <FormDialog
      title={`The number of ${name}`}
      action="Save"
      isReady={Boolean(person) && edit.isEdited}
      problem={person === null && GONE}
      edit={edit}
      stored={stored === null ? 'They now have no number.' : `Their number is now ${stored}.`}
      onSubmit={save}
    >
      <Field label="Number" value={edit.values.number} onChange={(number) => edit.set({ number })} />
      <p class="muted">Their number in your member list, by which an import finds them.</p>
    </FormDialog>
  );
}

function UnnamedFingers(): VNode | null {
  const named = useLatest(() => people$)?.data?.people.flatMap(({ fingers }) => fingers).length ?? Infinity;
  const unnamed = (useDoor().state.templates ?? 0) - named;
  return unnamed > 0 ? (
    <p class="muted">
      The reader also holds {counted(unnamed, 'finger')} with no name, which this does not erase, even if theirs. A
      finger with no name opens nothing.
    </p>
  ) : null;
}

export function RemovePerson({ id }: DialogProps): VNode {
  const person = usePerson(id);
  const name = useName(person);
  return (
    <FormDialog
      title={`Remove ${name}?`}
      action="Remove"
      tone="danger"
      isReady={Boolean(person)}
      problem={person === null && GONE}
      onSubmit={() => change(requests.remove({ personId: id }), () => `Removed ${name}.`)}
      after={() => withoutDialog('')}
    >
      {person && (
        <p>
          This erases their {person.fingers.length > 0 && `${counted(person.fingers.length, 'finger')}, `}groups and
          dates at every door, and cannot be undone. To keep them out for a while, suspend them instead.
        </p>
      )}
      {person && person.fingers.length > 0 && <UnnamedFingers />}
    </FormDialog>
  );
}

/** It is `of` the second thumb as `2 thumb`. */
export function RemoveFinger({ id, of }: DialogProps): VNode {
  const person = usePerson(id);
  const name = useName(person);
  const [nth, label] = [parseInt(of), of.replace(/^\d+ /, '')];
  const fingers = (useRef<Member['fingers']>(undefined).current ??= person?.fingers);
  const isThere =
    isSame(person?.fingers, fingers) && fingers?.filter((one) => keyOf(one.label) === keyOf(label))[nth - 1];
  return (
    <FormDialog
      title={`Remove ${label} of ${name}?`}
      action="Remove"
      tone="danger"
      isReady={Boolean(person)}
      problem={person !== undefined && !isThere && 'Their fingers have changed meanwhile. Close this, and look again.'}
      onSubmit={() => change(requests.remove({ personId: id, label, nth }), () => `Removed ${label} of ${name}.`)}
    >
      <p>
        This erases the finger at every door, and cannot be undone.{' '}
        {fingers?.length === 1 && 'It is their only one, so they cannot come in until they enroll another.'}
      </p>
      <UnnamedFingers />
    </FormDialog>
  );
}
