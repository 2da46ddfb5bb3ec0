import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { keyOf, parseHours } from '../../../lib/door/for-adapters.js';
import type { Group } from '../../../lib/people/index.js';
import { describeGroup } from '../../words/index.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { groups$, people$ } from '../door/live.js';
import { showZone } from '../door/time.js';
import { Opener } from '../widgets/dialog.js';
import { Card, counted, FollowerNote, NoPeople, Waiting } from '../widgets/parts.js';
import { Week } from './week.js';

export function Groups(): VNode {
  return useDoor().about.people ? <List /> : <NoPeople />;
}

function List(): VNode {
  const { about, canEdit } = useDoor();
  const [answer, people] = [useLatest(() => groups$), useLatest(() => people$)?.data?.people];
  const members = useMemo(() => {
    const counts = new Map<string, number>();
    for (const key of people?.flatMap(({ groups }) => groups.map(keyOf)) ?? [])
      counts.set(key, (counts.get(key) ?? 0) + 1);
    return counts;
  }, [people]);
  const actions = canEdit && (
    <>
      <Opener dialog="time-zone">Time zone…</Opener>
      <Opener dialog="group" class="primary">
        New group
      </Opener>
    </>
  );
  return (
    <>
      <FollowerNote />
      <Card title="Groups" actions={actions}>
        <p class="muted">
          Someone may come in wherever and whenever one of their groups allows it. New people are in “default”.{' '}
          {about.timeZone === null ? 'No time zone is saved yet.' : `Times are in ${showZone(about.timeZone)}.`}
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
        <Opener dialog="remove-group" of={name} class="quiet erase" aria-label={`Remove ${name}`}>
          Remove
        </Opener>
      )}
      <Opener dialog="group" of={name} class="quiet" aria-label={`Edit ${name}`}>
        Edit
      </Opener>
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
