import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { keyOf } from '../../../lib/door/for-adapters.js';
import { requests } from '../door/api.js';
import { useDoor, useLatest, usePerson } from '../door/hooks.js';
import { people$, type Member } from '../door/live.js';
import { hrefOf, withoutDialog } from '../door/place.js';
import { localZone } from '../door/time.js';
import { Action } from '../widgets/action.js';
import { Opener } from '../widgets/dialog.js';
import { expectedOf, useEdit } from '../widgets/edit.js';
import { Form } from '../widgets/form.js';
import { change } from '../widgets/notice.js';
import { Waiting } from '../widgets/parts.js';
import { RuleFields, useGroups, useRuleChanges, useRuleValues } from './rule-fields.js';
import { Sentence, sentenceOf } from './sentence.js';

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
        <a href={hrefOf(withoutDialog(''))} rel="prev">
          Close
        </a>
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
  const groups = useGroups();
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
          <>
            <Action run={suspend}>{suspended ? 'Resume' : 'Suspend'}</Action>
            <Opener dialog="rename">Rename</Opener>
            <Opener dialog="number">Number</Opener>
            <Opener dialog="remove" class="erase">
              Remove
            </Opener>
          </>
        )}
        {about.log && <a href={hrefOf({ screen: 'history', id })}>Their history</a>}
      </div>
      <Fingers person={person} />
      {canEdit && <Rules person={person} />}
    </>
  );
}

function Fingers({ person: { fingers } }: { readonly person: Member }): VNode {
  const { state, canEdit } = useDoor();
  const hasReader = state.sensor !== 'none';
  // Several may have one label, and then only their order tells them apart.
  const nthOf = (index: number, label: string): number =>
    fingers.slice(0, index + 1).filter((finger) => keyOf(finger.label) === keyOf(label)).length;
  return (
    <>
      <div class="head part">
        <h3>Fingers</h3>
        {canEdit && hasReader && (
          <Opener dialog="enroll" class={fingers.length === 0 ? 'primary' : ''}>
            Enroll a finger
          </Opener>
        )}
      </div>
      {fingers.length === 0 && <p class="muted">None yet, so no door knows them.</p>}
      {canEdit && !hasReader && <p class="muted">This leader has no reader, so fingers cannot be enrolled here.</p>}
      <ul class="rows">
        {fingers.map(({ label }, index) => (
          <li key={index} class="entry">
            <p class="name">{label}</p>
            {canEdit && (
              <Opener
                dialog="remove-finger"
                of={`${nthOf(index, label)} ${label}`}
                class="quiet erase"
                aria-label={`Remove ${label}`}
              >
                Remove
              </Opener>
            )}
          </li>
        ))}
      </ul>
    </>
  );
}

function Rules({ person }: { readonly person: Member }): VNode {
  const [{ zone }, groups] = [useDoor(), useGroups()];
  const edit = useEdit(useRuleValues(person));
  const { outcome, meant } = useRuleChanges(person, edit);
  const save = async (): Promise<void> => {
    const rules = meant();
    const body = { personId: person.id, ...rules, expected: expectedOf(rules, person), localZone };
    await change(requests.set(body), () => `Saved the access of ${person.name}.`);
    edit.drop();
  };
  return (
    <Form
      action="Save"
      isReady={edit.isEdited}
      outcome={outcome}
      edit={edit}
      stored={`It now says: ${sentenceOf({ ...person, suspended: false }, groups ?? [], zone)}`}
      onSubmit={save}
      onCancel={edit.isEdited ? edit.drop : undefined}
    >
      <h3 class="part">Access</h3>
      <RuleFields rules={person} edit={edit} />
    </Form>
  );
}
