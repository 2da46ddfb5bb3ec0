// A door's state, as a pure step over what happens there.

import type { Prompt } from '../index.js';
import type { Happening } from './events.js';
import { healthOf, type Health } from './health.js';

/** How a door is. Later versions may add fields. */
export interface DoorState {
  /** Whether it works. */
  readonly health: Health;
  /** The connection to its module. */
  readonly sensor: 'connecting' | 'ready' | 'reconnecting' | 'none';
  /** How many the module holds, if that is known. */
  readonly templates: number | null;
  /** The last revision of the roster that is completely on the module, if that is known. */
  readonly revision: number | null;
  /** Present while the module is being read or filled, once that has taken a second. */
  readonly progress?: { readonly done: number; readonly total: number } | undefined;
  /** What is wrong now. */
  readonly problems: readonly { readonly code: string; readonly message: string }[];
  /** The name, or the slot, of the last match. Someone who is removed leaves none. */
  readonly last_person: string | null;
  /** What an enrolment asks for. */
  readonly prompt: Prompt['type'] | null;
  /** What Home Assistant's name field holds. */
  readonly name: string;
  /** Present on a site. */
  readonly role?: 'lead' | 'follow' | undefined;
  /** A follower's: the newest revision that it has heard of. */
  readonly latest?: number;
  /** A follower's: proof for the leader of the last version that it has saved, or `null`. */
  readonly saved?: string | null;
  /** A follower's: the id of the leader's last roll call, which shows the leader that this state is fresh. */
  readonly heard?: string;
  /** A follower's: the id of the leading door, once it has heard it. */
  readonly leader?: string | undefined;
  /** A follower's: whether it keeps a log. */
  readonly logs?: boolean;
  /** A leader's: the followers that lack its revision. */
  readonly behind?: readonly { readonly door: string; readonly revision: number | null; readonly why: string }[];
  /** Present while the broker is spoken to in the older version. */
  readonly mqtt?: '3.1.1' | undefined;
}

export type Reported = DoorState['problems'][number];

/** What moves the state: the door's events, and what its parts find. */
export type Fact =
  | Happening
  | { readonly type: 'reported'; readonly part: string; readonly problem: Reported | undefined }
  | { readonly type: 'filling'; readonly progress: DoorState['progress'] }
  | ({ readonly type: 'found' } & Partial<
      Pick<
        DoorState,
        'templates' | 'revision' | 'prompt' | 'name' | 'latest' | 'saved' | 'heard' | 'leader' | 'logs' | 'behind'
      >
    >);

export interface Standing {
  readonly state: DoorState;
  /** By the part of the door that has it. */
  readonly problems: ReadonlyMap<string, Reported>;
  /** The id of `last_person`. */
  readonly lastId?: string | undefined;
}

export function starting(start: Pick<DoorState, 'sensor' | 'role'>): Standing {
  const state = { ...start, templates: null, revision: null, problems: [], last_person: null, prompt: null, name: '' };
  return { state: { ...state, health: healthOf(state) }, problems: new Map() };
}

/** The `state` stays the same object while nothing in it changes. */
export function step(before: Standing, fact: Fact): Standing {
  const problems = fact.type === 'reported' ? withProblem(before.problems, fact.part, fact.problem) : before.problems;
  const lastId = fact.type === 'matched' && 'person' in fact ? fact.person.id : before.lastId;
  const changes = changesBy(fact, [...problems.values()], lastId);
  if (!changes) return before;
  const changed = { ...before.state, ...changes };
  const state = { ...changed, health: healthOf(changed) };
  return { state: JSON.stringify(state) === JSON.stringify(before.state) ? before.state : state, problems, lastId };
}

function withProblem(problems: Standing['problems'], part: string, problem?: Reported): Standing['problems'] {
  return new Map(problem ? [...problems, [part, problem]] : [...problems].filter(([other]) => other !== part));
}

function changesBy(fact: Fact, problems: readonly Reported[], lastId?: string): Partial<DoorState> | undefined {
  switch (fact.type) {
    case 'online':
      // It may be another module.
      return { sensor: 'ready', templates: null, revision: null };
    case 'offline':
      return { sensor: 'reconnecting' };
    case 'matched':
      return { last_person: 'person' in fact ? fact.person.name : `Slot ${fact.slot}` };
    case 'change':
      return fact.change === 'removed' && lastId && fact.person?.id === lastId ? { last_person: null } : undefined;
    case 'filling':
      // A module that takes this long to bring up to date no longer holds what the state says.
      return { progress: fact.progress, ...(fact.progress && { templates: null, revision: null }) };
    case 'reported': {
      // An older broker is nothing to mend at the door, so it has a field of its own.
      const others = problems.filter(({ code }) => code !== 'older-broker');
      return { problems: others, mqtt: others.length < problems.length ? '3.1.1' : undefined };
    }
    case 'found':
      return Object.fromEntries(Object.entries(fact).filter(([field]) => field !== 'type'));
    default:
      return undefined;
  }
}
