// What a leader knows of its followers, as a pure step, and what follows from that.

import * as t from 'io-ts';
import { healthOf, problemsIn } from '../door/health.js';
import type { Gap } from '../door/logbook.js';
import { isProblemCode, kindOf } from '../door/problems.js';
import { knownDoors, type Doors, type Needs, type Pending } from '../door/site.js';
import { hasRules, type Roster } from '../people/index.js';
import { MAX_DOORS } from '../people/roster.js';
import type { Receipt } from './receipt.js';

/** Far more than can be published while one change is waited for. */
const MAX_VERSIONS = 1000;

export const FollowerState = t.intersection([
  t.type({
    role: t.literal('follow'),
    sensor: t.string,
    revision: t.union([t.number, t.null]),
    problems: t.array(t.intersection([t.type({ code: t.string }), t.partial({ message: t.string })])),
  }),
  t.partial({
    saved: t.union([t.string, t.null]),
    health: t.string,
    progress: t.unknown,
    heard: t.string,
    logs: t.boolean,
  }),
]);

interface Follower {
  readonly state?: t.TypeOf<typeof FollowerState> | undefined;
  readonly receipt?: Receipt | undefined;
  /** The number of the version that was the latest when its state came. */
  readonly heardAt?: number;
  readonly online?: boolean;
  readonly offlineSince?: string | undefined;
}

/** A manifest that the leader has made. Each has all the removals of those before it. */
interface Version {
  readonly number: number;
  readonly revision: number;
}

export interface Followers {
  readonly heard: ReadonlyMap<string, Follower>;
  /** By digest, the latest first. */
  readonly versions: readonly (Version & { readonly digest: string })[];
  readonly latest: Version;
  readonly connected: boolean;
  /** The id of the roll calls on this connection. */
  readonly call?: string | undefined;
  /** Why the leader cannot publish. */
  readonly obstacle?: string | undefined;
}

export type News =
  | { readonly type: 'connected'; readonly call?: string }
  | { readonly type: 'disconnected' }
  | { readonly type: 'version'; readonly digest: string; readonly revision: number }
  | { readonly type: 'obstacle'; readonly code: string | undefined }
  | ({ readonly type: 'state'; readonly door: string } & Pick<Follower, 'state' | 'receipt'>)
  | { readonly type: 'availability'; readonly door: string; readonly online: boolean; readonly time: string };

export const NOBODY: Followers = {
  heard: new Map(),
  versions: [],
  latest: { number: 0, revision: 0 },
  connected: false,
};

export function step(known: Followers, news: News): Followers {
  const { heard, latest } = known;
  const having = (door: string, changes: Follower): Followers =>
    heard.size >= 2 * MAX_DOORS && !heard.has(door)
      ? known
      : { ...known, heard: new Map(heard).set(door, { ...heard.get(door), ...changes }) };
  switch (news.type) {
    case 'connected':
      return { ...known, connected: true, call: news.call };
    case 'disconnected':
      // The broker may forget them.
      return {
        ...known,
        connected: false,
        heard: new Map([...heard].map(([id, one]) => [id, { ...one, online: false }])),
      };
    case 'version': {
      const version = { number: latest.number + 1, revision: news.revision, digest: news.digest };
      return { ...known, latest: version, versions: [version, ...known.versions].slice(0, MAX_VERSIONS) };
    }
    case 'obstacle':
      return { ...known, obstacle: news.code };
    case 'state':
      return having(news.door, { state: news.state, receipt: news.receipt, heardAt: latest.number });
    case 'availability': {
      const [{ online, time }, before] = [news, heard.get(news.door)];
      return having(news.door, {
        online,
        offlineSince: online ? undefined : before?.online ? time : before?.offlineSince,
      });
    }
  }
}

export function listOf(known: Followers, roster: Roster): Doors {
  const [ids, { latest }] = [knownDoors(roster), known];
  const doors = ids.map((door) => {
    const follower = known.heard.get(door) ?? {};
    const revision = follower.state?.revision ?? null;
    const hasAll = isOld(follower)
      ? revision === latest.revision && !hasRules(roster)
      : (revision ?? -1) >= latest.revision && hasSaved(known, follower, latest, true);
    const why = hasAll ? aheadBy(follower) : whyNot(known, follower, roster);
    return { door, revision, ...(why !== undefined && { why }), ...conditionOf(known, follower) };
  });
  const since = ids.flatMap((door) => {
    const { offlineSince } = known.heard.get(door) ?? {};
    return offlineSince === undefined ? [] : [[door, offlineSince] as const];
  });
  return { type: 'doors', doors, ...(since.length > 0 && { offlineSince: Object.fromEntries(since) }) };
}

/** The broker may keep `online` for a door that is dead. Only a release that answers no roll call is taken at that word. */
export function isPresent({ call }: Followers, { online = false, state }: Follower = {}): boolean {
  // A door with the wrong key cannot read the call.
  const cannotAnswer = state?.health === undefined || state.problems.some(({ code }) => code === 'wrong-key');
  return online && state !== undefined && (cannotAnswer || state.heard === call);
}

function conditionOf(known: Followers, follower: Follower): Pick<Doors['doors'][number], 'health' | 'problems'> {
  const { state } = follower;
  if (!state || !isPresent(known, follower)) return { health: 'unknown', problems: [] };
  // A later release may have problems whose weight only it knows.
  const health = state.health === 'down' || state.health === 'degraded' ? state.health : healthOf(state);
  return { health, problems: problemsIn(state) };
}

/** For each follower, why its entries do not reach the leader's log, or an empty text if they do. */
export function gapsOf(known: Followers, roster: Roster): Gap[] {
  return knownDoors(roster).map((door) => {
    const follower = known.heard.get(door);
    if (!isPresent(known, follower)) return { door, why: known.connected ? 'offline' : 'broker-unreachable' };
    const { logs, problems = [] } = follower?.state ?? {};
    return { door, why: logs === false ? 'no-log' : (problems.find((one) => kindOf(one).unlogged)?.code ?? '') };
  });
}

/** The doors that have not saved this version or a later one, or lack something else that it needs. */
export function pendingOf(known: Followers, roster: Roster, version: Version, needs: Needs): Pending[] {
  const { templates = false, clock } = needs;
  return knownDoors(roster).flatMap((door) => {
    const follower = known.heard.get(door) ?? {};
    const isDone = isOld(follower)
      ? hasReached(known, follower, version) && !hasRules(roster)
      : hasSaved(known, follower, version, templates) &&
        (!templates || (follower.state?.revision ?? -1) >= version.revision);
    if (!isDone) return { door, why: whyNot(known, follower, roster) };
    return clock && follower.state?.problems.some((problem) => kindOf(problem).timed) ? { door, why: 'clock' } : [];
  });
}

/** The code of a problem which shows that a follower has changes that the leader lacks. */
export function aheadBy(follower: Follower): string | undefined {
  return problemsOf(follower).find((code) => kindOf({ code }).ahead);
}

function hasSaved(
  { versions }: Followers,
  { receipt }: Follower,
  { number }: Version,
  withTemplates: boolean,
): boolean {
  const saved =
    receipt && (receipt.whole || !withTemplates) && versions.find(({ digest }) => digest === receipt.digest);
  return saved ? saved.number >= number : false;
}

/** The first release gives no receipt, only a revision, and those repeat. So it must have reached it since, and be well. */
function hasReached({ latest }: Followers, follower: Follower, { number, revision }: Version): boolean {
  const { state, heardAt = 0, online = false } = follower;
  const reached = state?.revision ?? -1;
  return (
    online &&
    heardAt >= number &&
    reached >= revision &&
    reached <= latest.revision &&
    problemsOf(follower).length === 0
  );
}

function whyNot({ connected, obstacle }: Followers, follower: Follower, roster: Roster): string {
  // The first release ignores rules.
  if (isOld(follower) && hasRules(roster)) return 'outdated';
  if (!connected) return 'broker-unreachable';
  if (!follower.online) return 'offline';
  // An adapter's own problem, such as a door that is held open, is no reason.
  const problem = problemsOf(follower).find(isProblemCode);
  return obstacle ?? problem ?? (follower.state?.sensor === 'ready' ? 'syncing' : 'no-module');
}

function isOld({ state }: Follower): boolean {
  return state !== undefined && state.saved === undefined;
}

function problemsOf({ state }: Follower): string[] {
  return state?.problems.filter((problem) => !kindOf(problem).harmless).map(({ code }) => code) ?? [];
}

/** The broker keeps the state of a door that was forgotten, so only its coming online brings it back. */
export function withDoor(roster: Roster, id: string, online: boolean): Roster {
  const { doors = [] } = roster;
  const known = doors.find((door) => door.id === id);
  if (known && !(known.forgotten && online)) return roster;
  const others = doors.filter((door) => door !== known && !(door.forgotten && doors.length >= MAX_DOORS));
  return others.length < MAX_DOORS
    ? { ...roster, doors: [...others, known ? { id, stamp: (known.stamp ?? 0) + 1 } : { id }] }
    : roster;
}
