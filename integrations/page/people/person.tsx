import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { requests } from '../door/api.js';
import { useDoor, useLatest, usePerson } from '../door/hooks.js';
import { groups$, people$, type Member } from '../door/live.js';
import { localZone } from '../door/time.js';
import { openDialog } from '../widgets/dialog.js';
import { Form } from '../widgets/form.js';
import { change, notifyFailure } from '../widgets/notice.js';
import { Waiting } from '../widgets/parts.js';
import { RemoveFinger, RemovePerson, RenamePerson, RenumberPerson } from './dialogs.js';
import { Enrolment } from './enrolment.js';
import { RuleFields, useEdits, type Draft } from './rule-fields.js';
import { Sentence } from './sentence.js';

export function Person({ id }: { readonly id: string }): VNode {
  const person = usePerson(id);
  const error = useLatest(() => people$)?.error;
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), []);
  return (
    <section class="card stack detail" aria-labelledby="person">
      <div class="head">
        <h2 id="person" class="name" ref={heading} tabIndex={-1}>
          {person?.name ?? 'Person'}
        </h2>
        <a href="#people">Close</a>
      </div>
      {person ? (
        <Details person={person} />
      ) : person === null ? (
        <p>This person is not on the list.</p>
      ) : (
        <Waiting error={error} />
      )}
    </section>
  );
}

function Details({ person }: { readonly person: Member }): VNode {
  const { about, canEdit } = useDoor();
  const groups = useLatest(() => groups$)?.data?.groups;
  const { id, name, suspended } = person;
  const suspend = (): Promise<unknown> =>
    change(
      requests.set({ personId: id, suspended: !suspended }),
      () => `${suspended ? 'Resumed' : 'Suspended'} ${name}.`,
    );
  return (
    <>
      {person.number !== undefined && (
        <p class="muted">
          Number <bdi>{person.number}</bdi>
        </p>
      )}
      <p>{groups && <Sentence rules={person} groups={groups} />}</p>
      <div class="actions start">
        {canEdit && (
          <button onClick={() => void suspend().catch(notifyFailure)}>{suspended ? 'Resume' : 'Suspend'}</button>
        )}
        {canEdit && <button onClick={() => openDialog(<RenamePerson id={id} />)}>Rename</button>}
        {canEdit && <button onClick={() => openDialog(<RenumberPerson id={id} />)}>Number</button>}
        {canEdit && (
          <button class="erase" onClick={() => openDialog(<RemovePerson id={id} />)}>
            Remove
          </button>
        )}
        {about.log && <a href={`#history/${id}`}>Their history</a>}
      </div>
      <Fingers person={person} />
      {canEdit && <Rules person={person} />}
    </>
  );
}

function Fingers({ person: { id, fingers } }: { readonly person: Member }): VNode {
  const { state, canEdit } = useDoor();
  const hasReader = state.sensor !== 'none';
  return (
    <>
      <div class="head part">
        <h3>Fingers</h3>
        {canEdit && hasReader && (
          <button class={fingers.length === 0 ? 'primary' : ''} onClick={() => openDialog(<Enrolment id={id} />)}>
            Enroll a finger
          </button>
        )}
      </div>
      {fingers.length === 0 && <p class="muted">None yet, so no door knows them.</p>}
      {canEdit && !hasReader && <p class="muted">This leader has no reader, so fingers cannot be enrolled here.</p>}
      <ul class="rows">
        {fingers.map(({ label }, index) => (
          <li key={index} class="entry">
            <p class="name">{label}</p>
            {canEdit && (
              <button
                class="quiet erase"
                aria-label={`Remove ${label}`}
                onClick={() => openDialog(<RemoveFinger id={id} fingers={fingers} index={index} />)}
              >
                Remove
              </button>
            )}
          </li>
        ))}
      </ul>
    </>
  );
}

function Rules({ person }: { readonly person: Member }): VNode {
  const [draft, setDraft] = useState<Draft>({});
  const edits = useEdits(draft, person);
  const isEdited = Object.keys(edits).length > 0;
  const save = async (): Promise<void> => {
    await change(
      requests.set({ personId: person.id, ...edits, localZone }),
      () => `Saved the access of ${person.name}.`,
    );
    setDraft({});
  };
  return (
    <Form action="Save" isReady={isEdited} onSubmit={save} onCancel={isEdited ? () => setDraft({}) : undefined}>
      <h3 class="part">Access</h3>
      <RuleFields rules={person} draft={draft} onEdit={setDraft} />
    </Form>
  );
}
