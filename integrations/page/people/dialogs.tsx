// The short questions about one person. Each goes by their id, so it follows a change that another page makes.

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { filter, firstValueFrom, of, timeout } from 'rxjs';
import { singleSpaced, keyOf } from '../../../lib/door/for-adapters.js';
import { requests } from '../door/api.js';
import { useDoor, useLatest, useName, usePerson } from '../door/hooks.js';
import { people$, type Member } from '../door/live.js';
import { localZone } from '../door/time.js';
import { FormDialog } from '../widgets/dialog.js';
import { Alert, Field } from '../widgets/form.js';
import { change } from '../widgets/notice.js';
import { counted } from '../widgets/parts.js';
import { RuleFields, useEdits, type Draft } from './rule-fields.js';

const LISTED_WITHIN_MS = 2000;
const NEWCOMER = { groups: ['default'], from: null, until: null };
export const GONE = 'This person has been removed meanwhile.';

/** A dialog stays until the page shows what it has done. */
function listed({ id, name }: Pick<Member, 'id' | 'name'>): Promise<unknown> {
  const listed$ = people$.pipe(filter(({ data }) => data?.people.find((one) => one.id === id)?.name === name));
  return firstValueFrom(listed$.pipe(timeout({ first: LISTED_WITHIN_MS, with: () => of(0) })));
}

export function AddPerson(): VNode {
  const [name, setName] = useState('');
  const [number, setNumber] = useState('');
  const [draft, setDraft] = useState<Draft>({});
  const edits = useEdits(draft, NEWCOMER);
  const add = async (): Promise<void> => {
    const body = { name: singleSpaced(name), number: number.trim() || undefined, ...edits, localZone };
    const { person } = await change(requests.add(body), () => `Added ${body.name}.`);
    await listed(person);
    location.hash = `people/${person.id}`;
  };
  return (
    <FormDialog title="Add a person" action="Add" onSubmit={add}>
      <Field label="Name" required value={name} onChange={setName} />
      <Field label="Number (optional)" value={number} onChange={setNumber} />
      <RuleFields rules={NEWCOMER} draft={draft} onEdit={setDraft} />
    </FormDialog>
  );
}

export function RenamePerson({ id }: { readonly id: string }): VNode {
  const person = usePerson(id);
  const [typed, setTyped] = useState<string>();
  const name = useName(person);
  const newName = typed ?? name;
  const rename = async (): Promise<void> => {
    const body = { personId: id, newName: singleSpaced(newName) };
    await listed((await change(requests.rename(body), () => `Renamed ${name} to ${body.newName}.`)).person);
  };
  return (
    <FormDialog title={`Rename ${name}`} action="Rename" isReady={Boolean(person)} onSubmit={rename}>
      <Field label="Name" required value={newName} onChange={setTyped} />
      <Alert text={person === null && GONE} />
    </FormDialog>
  );
}

export function RenumberPerson({ id }: { readonly id: string }): VNode {
  const person = usePerson(id);
  const [typed, setTyped] = useState<string>();
  const [name, number] = [useName(person), typed ?? person?.number ?? ''];
  const save = (): Promise<unknown> =>
    change(requests.set({ personId: id, number: number.trim() || null }), () => `Saved the number of ${name}.`);
  return (
    <FormDialog title={`The number of ${name}`} action="Save" isReady={Boolean(person)} onSubmit={save}>
      <Field label="Number" value={number} onChange={setTyped} />
      <p class="muted">Their number in your member list, by which an import finds them.</p>
      <Alert text={person === null && GONE} />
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

export function RemovePerson({ id }: { readonly id: string }): VNode {
  const person = usePerson(id);
  const name = useName(person);
  const remove = async (): Promise<void> => {
    await change(requests.remove({ personId: id }), () => `Removed ${name}.`);
    location.hash = 'people';
  };
  return (
    <FormDialog title={`Remove ${name}?`} action="Remove" tone="danger" isReady={Boolean(person)} onSubmit={remove}>
      {person && (
        <p>
          This erases their {person.fingers.length > 0 && `${counted(person.fingers.length, 'finger')}, `}groups and
          dates at every door, and cannot be undone. To keep them out for a while, suspend them instead.
        </p>
      )}
      {person && person.fingers.length > 0 && <UnnamedFingers />}
      <Alert text={person === null && GONE} />
    </FormDialog>
  );
}

export function RemoveFinger({
  id,
  fingers,
  index,
}: Pick<Member, 'id' | 'fingers'> & { readonly index: number }): VNode {
  const person = usePerson(id);
  const name = useName(person);
  const label = fingers[index]?.label ?? '';
  // Several may have one label, and then only their order tells them apart.
  const nth = fingers.slice(0, index + 1).filter((finger) => keyOf(finger.label) === keyOf(label)).length;
  const isSame = JSON.stringify(person?.fingers) === JSON.stringify(fingers);
  const remove = (): Promise<unknown> =>
    change(requests.remove({ personId: id, label, nth }), () => `Removed ${label} of ${name}.`);
  return (
    <FormDialog title={`Remove ${label} of ${name}?`} action="Remove" tone="danger" isReady={isSame} onSubmit={remove}>
      <p>
        This erases the finger at every door, and cannot be undone.{' '}
        {fingers.length === 1 && 'It is their only one, so they cannot come in until they enroll another.'}
      </p>
      <UnnamedFingers />
      <Alert
        text={person !== undefined && !isSame && 'Their fingers have changed meanwhile. Close this, and look again.'}
      />
    </FormDialog>
  );
}
