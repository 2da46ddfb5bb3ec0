import { SensorError, type DetailedPress, type Prompt } from '../index.js';
import type { DetailedPersonPress, Synced } from '../people/index.js';
import type { Change } from './changes.js';
import { RequestError } from './request-error.js';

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
  /** For programs: the code of an error, or one of those in the manual's page on doors. */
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
 * What happens at a door. `retry` is a press that could not be read, `unlock` a request that was carried out, and
 * `online` and `offline` are the module's coming and going. `synced` comes only if the module was changed.
 */
export type Happening =
  | DoorVerdict
  | (Extract<Prompt, { type: 'retry' }> & { readonly capturedAt: number })
  | Problem
  | Change
  | Synced
  | { readonly type: 'unlock'; readonly by: string }
  | { readonly type: 'start' | 'online' | 'offline' };

/** What a door emits. Later versions may add types. */
export type DoorEvent = Happening & Stamp;

export type Trouble = Omit<Problem, 'type'>;

const NAMES_SHOWN = 5;

/** `consequence` is a sentence to put ahead of the error's own. */
export function troubleOf(error: unknown, consequence?: string): Trouble {
  const { code, message } =
    error instanceof SensorError || error instanceof RequestError
      ? { code: error.code, message: `${error.message} ${error.hint}`.trim() }
      : { code: 'internal', message: String(error) };
  return { code, message: consequence === undefined ? message : `${consequence} ${message}` };
}

/** The first few names, and how many more there are. */
export function someOf(names: readonly string[]): string {
  const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
  return names.slice(0, NAMES_SHOWN).join(', ') + more;
}
