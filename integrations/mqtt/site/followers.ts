// What the followers say of themselves. It is not signed, so the leader only reports it.

import * as t from 'io-ts';
import { combineLatest, ignoreElements, map, startWith, tap, type Observable } from 'rxjs';
import { atMostEvery, isDoorId, type Status } from '../../../lib/door/for-adapters.js';
import type { DoorState } from '../../../lib/door/index.js';
import type { Roster } from '../../../lib/people/index.js';
import type { Connection, Message } from '../connection.js';
import { jsonOf, topicOf } from '../topics.js';
import { HOW_TO_GO_ON } from './manifest.js';

const MAX_DOORS = 500;
const MAX_STATE_BYTES = 16_384;
const REPORT_MS = 250;

const FollowerState = t.type({
  role: t.literal('follow'),
  sensor: t.string,
  revision: t.union([t.number, t.null]),
  problems: t.array(t.type({ code: t.string })),
});

interface Follower {
  readonly state?: t.TypeOf<typeof FollowerState>;
  readonly offline?: boolean;
}

/** Keeps the leader's state up to date on which doors are behind, and why. */
export function followers$(connection: Connection, roster$: Observable<Roster>, status: Status): Observable<never> {
  const doors = new Map<string, Follower>();
  const note = ({ topic, payload }: Message): void => {
    const [, door, name] = topic.split('/');
    if (!isDoorId(door) || (doors.size >= MAX_DOORS && !doors.has(door))) return;
    const json = name === 'state' && payload.length <= MAX_STATE_BYTES ? jsonOf(payload) : undefined;
    const news =
      name === 'state'
        ? { state: FollowerState.is(json) ? json : undefined }
        : { offline: payload.toString('utf8', 0, 7) !== 'online' };
    doors.set(door, { ...doors.get(door), ...news });
  };
  const news$ = connection.listen$([topicOf('+', 'state'), topicOf('+', 'availability')]).pipe(map(note));
  return combineLatest([roster$, news$.pipe(startWith(undefined))]).pipe(
    atMostEvery(REPORT_MS),
    tap(([{ revision }]) => {
      status.set({ behind: behindOf(doors, revision) });
      const ahead = [...doors].find(
        ([, { state, offline }]) =>
          !offline && state?.problems.some(({ code }) => ['leader-behind', 'other-roster'].includes(code)),
      );
      const message = `Door ${ahead?.[0] ?? ''} has changes that this roster lacks: its file was replaced by an older or another one, or a second leader runs. ${HOW_TO_GO_ON}`;
      status.report('followers', ahead && { code: 'leader-behind', message });
    }),
    ignoreElements(),
  );
}

function behindOf(doors: ReadonlyMap<string, Follower>, revision: number): DoorState['behind'] {
  return [...doors].flatMap(([door, { state, offline }]) => {
    if (!state || state.revision === revision) return [];
    const why = offline
      ? 'offline'
      : (state.problems[0]?.code.slice(0, 40) ?? (state.sensor === 'ready' ? 'syncing' : 'no-module'));
    return { door, revision: state.revision, why };
  });
}
