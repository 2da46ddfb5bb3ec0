import type { VNode } from 'preact';
import { EMPTY, interval, merge, skip, Subject } from 'rxjs';
import { kindOf } from '../../lib/door/for-adapters.js';
import type { Doors as DoorList } from '../../lib/door/index.js';
import { whyPending } from '../words/index.js';
import { requests } from './door/api.js';
import { useDoor, useLatest } from './door/hooks.js';
import { answer$, state$, type Answer } from './door/live.js';
import { showWhen } from './door/time.js';
import { healthOf } from './now/health.js';
import { FormDialog, Opener, type DialogProps } from './widgets/dialog.js';
import { change } from './widgets/notice.js';
import { Card, Waiting } from './widgets/parts.js';

/** A new door that is in step changes nothing in the leader's state. */
const REFRESH_MS = 3000;
const HEALTH = {
  ok: { tone: 'good', words: 'is working' },
  degraded: { tone: 'warn', words: 'needs attention' },
  down: { tone: 'bad', words: 'is not working' },
  unknown: { tone: 'bad', words: 'does not answer' },
};
const forgotten = new Subject<void>();

function useDoorList(): Answer<DoorList> | undefined {
  const leads = useDoor().state.role === 'lead';
  return useLatest(
    () => (leads ? answer$(requests.doors(), merge(state$.pipe(skip(1)), forgotten, interval(REFRESH_MS))) : EMPTY),
    [leads],
  );
}

/** This door first, and those that it leads. */
export function useDoorIds(): string[] {
  return [useDoor().about.door, ...(useDoorList()?.data?.doors.map(({ door }) => door) ?? [])];
}

export function UnwellDoors(): VNode | null {
  const unwell = useDoorList()?.data?.doors.filter(({ health }) => health !== 'ok') ?? [];
  return unwell.length === 0 ? null : (
    <p class="banner">
      Not all is well at {unwell.map(({ door }) => door).join(', ')}. <a href="#doors">See the doors</a>
    </p>
  );
}

export function Doors(): VNode {
  const thisDoor = useDoor();
  const answer = useDoorList();
  const offlineSince = new Map(Object.entries(answer?.data?.offlineSince ?? {}));
  return (
    <Card title="Doors">
      <p class="muted">
        A door that is behind goes by the people and rules that it last heard of, and catches up by itself.
      </p>
      <ul class="rows">
        <li class="entry">
          <span class={`dot ${healthOf(thisDoor).tone}`} />
          <p>
            <span class="name">{thisDoor.about.door}</span>{' '}
            <span class="muted">is this door, and leads the others</span>
          </p>
        </li>
        {answer?.data?.doors.map(({ door, why, health, problems }) => {
          const since = offlineSince.get(door);
          return (
            <li key={door} class="entry">
              <span class={`dot ${why && health === 'ok' ? 'warn' : HEALTH[health].tone}`} />
              <p>
                <span class="name">{door}</span>{' '}
                <span class="muted">
                  {why === undefined ? 'is in step' : `is behind: it ${whyPending(why)}`}
                  {since && ` (${why === 'offline' ? '' : 'offline '}since ${showWhen(since, thisDoor.zone)})`}. It{' '}
                  {HEALTH[health].words}. {[...new Set(problems.map((problem) => kindOf(problem).meaning))].join(' ')}
                </span>
              </p>
              {health === 'unknown' && (
                <Opener dialog="forget" of={door} class="quiet erase" aria-label={`Forget ${door}`}>
                  Forget
                </Opener>
              )}
            </li>
          );
        })}
      </ul>
      {answer?.data ? (
        answer.data.doors.length === 0 && <p class="muted">No other door has joined yet.</p>
      ) : (
        <Waiting error={answer?.error} />
      )}
    </Card>
  );
}

export function ForgetDoor({ of: door }: DialogProps): VNode {
  const forget = (): Promise<unknown> =>
    change(requests['forget-door']({ door }), () => `Forgot the door ${door}.`).then(() => forgotten.next());
  return (
    <FormDialog title={`Forget the door ${door}?`} action="Forget" tone="danger" onSubmit={forget}>
      <p>
        Do this only for a door that is gone for good. If it still runs, it keeps letting in the people that it has, and
        you are no longer told.
      </p>
    </FormDialog>
  );
}
