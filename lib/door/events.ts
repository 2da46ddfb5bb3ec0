import type { DetailedPress, Prompt } from '../index.js';
import type { DetailedPersonPress, Synced } from '../people/index.js';
import type { Change } from './changes.js';
import { failureOf } from './failure.js';
import { isProblemCode, type ProblemCode } from './problems.js';

/** What an event gets once, in the door, and keeps wherever it is shown. */
export interface Stamp {
  /** A UUID. */
  readonly id: string;
  /** In ISO 8601 and UTC. That of a press is when the finger was captured. */
  readonly time: string;
}

/** A verdict, with its time of capture, and with `person` for a match or `denied` for a denial if the door has a store. */
export type DoorVerdict = Exclude<DetailedPress | DetailedPersonPress, { type: 'retry' }>;

/** Something is wrong, and the door goes on as well as it can. */
export interface Problem {
  /** Tells this event from the others. */
  readonly type: 'problem';
  /** For programs: the code of an error, one of those in the manual's table of problems, or an adapter's own. */
  readonly code: string;
  /** For people. */
  readonly message: string;
}

/** The door is connected to its module, and to its broker if it has one, for the first time. */
export interface Serving {
  /** Tells this event from the others. */
  readonly type: 'serving';
  /** Its id. */
  readonly door: string;
}

/**
 * What became of the door's `unlock`, which is all that it knows of the lock. It has ended well, has failed, was running
 * already, was not run for a match that came too late, or has not ended within a minute.
 */
export type LockOutcome = 'done' | 'failed' | 'busy' | 'late' | 'stuck';

/**
 * What happens at a door. `retry` is a press that could not be read, and `unlock` a request that is being carried out. At
 * a door with an `unlock`, one `lock` follows that and each match, with its id in `of`. `cleared` is the end of a problem,
 * and `online` and `offline` are the module's coming and going. `synced` comes only if the module was changed.
 */
export type Happening =
  | DoorVerdict
  | (Extract<Prompt, { type: 'retry' }> & { readonly capturedAt: number })
  | Problem
  | Change
  | Synced
  | { readonly type: 'unlock'; readonly by: string }
  | { readonly type: 'lock'; readonly of: string; readonly outcome: LockOutcome }
  | { readonly type: 'cleared'; readonly code: string; readonly message: string }
  | { readonly type: 'follower-offline' | 'follower-online'; readonly follower: string }
  | { readonly type: 'note'; readonly message: string }
  | { readonly type: 'start' | 'online' | 'offline'; readonly again?: true };

/** What a door emits. Later versions may add types. */
export type DoorEvent = Happening & Stamp;

/** A problem that the table has advice for. */
export interface Trouble {
  readonly code: ProblemCode;
  readonly message: string;
}

const NAMES_SHOWN = 5;

/** `consequence` is a sentence to put ahead of the error's own. */
export function troubleOf(error: unknown, consequence = ''): Trouble {
  const { code, message, hint } = failureOf(error);
  return {
    code: isProblemCode(code) ? code : 'internal',
    message: [consequence, message, hint].filter(Boolean).join(' '),
  };
}

/** The first few names, and how many more there are. */
export function someOf(names: readonly string[]): string {
  const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
  return names.slice(0, NAMES_SHOWN).join(', ') + more;
}
