import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { keyOf, parseHours } from '../../../lib/door/for-adapters.js';
import type { Group } from '../../../lib/people/index.js';
import { describeGroup } from '../../words/index.js';
import { requests } from '../door/api.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { groups$, people$ } from '../door/live.js';
import { FormDialog, openDialog } from '../widgets/dialog.js';
import { Choice } from '../widgets/form.js';
import { change } from '../widgets/notice.js';
import { Card, counted, FollowerNote, NoPeople, Waiting } from '../widgets/parts.js';
import { GroupDialog } from './group-dialog.js';
import { Week } from './week.js';

export function Groups(): VNode {
  return useDoor().about.people ? <List /> : <NoPeople />;
}

function List(): VNode {
  const { zone, canEdit } = useDoor();
  const [answer, people] = [useLatest(() => groups$), useLatest(() => people$)?.data?.people];
  const members = useMemo(() => {
    const counts = new Map<string, number>();
    for (const key of people?.flatMap(({ groups }) => groups.map(keyOf)) ?? [])
      counts.set(key, (counts.get(key) ?? 0) + 1);
    return counts;
  }, [people]);
  const actions = canEdit && (
    <>
      <button onClick={() => openDialog(<ZoneDialog />)}>Time zone…</button>
      <button class="primary" onClick={() => openDialog(<GroupDialog />)}>
        New group
      </button>
    </>
  );
  return (
    <>
      <FollowerNote />
      <Card title="Groups" actions={actions}>
        <p class="muted">
          Someone may come in wherever and whenever one of their groups allows it. New people are in “default”. Times
          are in {zone}.
        </p>
        {!answer?.data && <Waiting error={answer?.error} />}
      </Card>
      <div class="tiles">
        {answer?.data?.groups.map((group) => (
          <Tile key={group.name} group={group} members={people && (members.get(keyOf(group.name)) ?? 0)} />
        ))}
      </div>
    </>
  );
}

function Tile({ group, members }: { readonly group: Group; readonly members: number | undefined }): VNode {
  const { name, hours } = group;
  const actions = useDoor().canEdit && (
    <>
      {name !== 'default' && (
        <button
          class="quiet erase"
          aria-label={`Remove ${name}`}
          onClick={() => openDialog(<RemoveGroup group={group} />)}
        >
          Remove
        </button>
      )}
      <button class="quiet" aria-label={`Edit ${name}`} onClick={() => openDialog(<GroupDialog group={group} />)}>
        Edit
      </button>
    </>
  );
  return (
    <Card title={name} actions={actions}>
      <p>
        At {describeGroup(group)}. <span class="muted">{members !== undefined && counted(members, 'member')}</span>
      </p>
      <Week periods={parseHours(hours)} />
    </Card>
  );
}

function RemoveGroup({ group }: { readonly group: Group }): VNode {
  const { name } = group;
  const remove = (): Promise<unknown> => change(requests['remove-group']({ name }), () => `Removed the group ${name}.`);
  return (
    <FormDialog title={`Remove the group ${name}?`} action="Remove" tone="danger" onSubmit={remove}>
      <p>Its doors and hours are lost: {describeGroup(group)}. It can be removed only once it has no members.</p>
    </FormDialog>
  );
}

function ZoneDialog(): VNode {
  const { zone } = useDoor();
  const [timeZone, setZone] = useState(zone);
  const zones = [...new Set([zone, 'UTC', ...Intl.supportedValuesOf('timeZone')])].sort();
  const save = (): Promise<unknown> =>
    change(requests['time-zone']({ timeZone }), () => `The time zone is ${timeZone}.`);
  return (
    <FormDialog title="The site's time zone" action="Save" onSubmit={save}>
      <Choice
        label="Time zone"
        value={timeZone}
        options={zones.map((one) => [one, one.replaceAll('_', ' ')])}
        onChange={setZone}
      />
      <p class="muted">Hours, dates and the history go by its clock, at every door.</p>
    </FormDialog>
  );
}
