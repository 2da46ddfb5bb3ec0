import type { Observable } from 'rxjs';
import type { Sensor, SensorErrorCode } from '../../../lib/index.js';
import type { ModuleSettings, Simulator } from '../../../transports/simulator/index.js';
import type { Random } from '../../../transports/simulator/random.js';
import type { OptionalCommand } from '../../../transports/simulator/model.js';
import { cannotCount, gapsOf, type Gap } from '../../plain/evidence.js';
import { drawSlot, PEOPLE, type Scenario } from '../scenario.js';

export type Harm =
  | 'false-match'
  | 'false-miss'
  | 'wrong-slot'
  | 'template-lost'
  | 'overwritten'
  | 'stored-empty'
  | 'stored-wrong'
  | 'stored-twice'
  | 'wrong-result'
  | 'false-refusal'
  | 'notepad-changed'
  | 'settings-changed'
  | 'unnamed-error'
  | 'watcher-ended'
  | 'hang';

export type Violation = readonly [harm: Harm, detail: string];

export interface World {
  readonly sim: Simulator;
  readonly random: Random;
  readonly scenario: Scenario;
}

/** What the simulator knows of one flow. */
export interface Facts {
  /** The library as the flow found it, and whose finger each slot held. */
  readonly library: ReadonlyMap<number, Uint8Array>;
  readonly owners: ReadonlyMap<number, string | undefined>;
  readonly notepad: Uint8Array;
  /** The fingers that the module took, and the slots that it stored, during the flow. */
  readonly captured: Set<string>;
  readonly stored: Set<number>;
}

/** One flow to run, with what it is allowed to do and what it must say. */
export interface Job<Result = never> {
  readonly label: string;
  readonly flow$: (sensor: Sensor) => Observable<{ readonly type: string }>;
  /** Who answers its prompts. */
  readonly finger?: string;
  /** What it may put in a slot: a new template of that finger, or exactly those bytes. */
  readonly stores?: (slot: number, facts: Facts) => string | Uint8Array | undefined;
  readonly overwrite?: boolean;
  readonly deletes?: (slot: number) => boolean;
  /** The notepad and the settings that it asks for. */
  readonly notepad?: (before: Uint8Array) => Uint8Array;
  readonly settings?: Partial<ModuleSettings>;
  /** The errors that are the right answer. If there is one, success is wrong. */
  readonly refusals?: (facts: Facts) => readonly (SensorErrorCode | false)[];
  /** The gaps in a module's evidence for which it may be refused. */
  readonly needs?: readonly Gap[];
  /** The slots that it names, which must be free. */
  readonly wanted?: readonly number[];
  /** Whether it takes a command or a setting that this module does not have, so that `unsupported` is true. */
  readonly impossible?: boolean;
  readonly check: (result: Result, facts: Facts) => Violation | undefined;
}

export function unless(fine: boolean, harm: Harm, detail: string): Violation | undefined {
  return fine ? undefined : [harm, detail];
}

export function sameBytes(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  return a !== undefined && b !== undefined && Buffer.compare(a, b) === 0;
}

export function lacks({ scenario }: World, ...commands: OptionalCommand[]): boolean {
  return commands.some((command) => scenario.module.model.lacks?.[command] !== undefined);
}

/** The count that is due, if anything can tell. One that is too high, with no index, may be of damaged templates. */
export function libraryCount({ scenario }: World, library: Facts['library']): number | undefined {
  const { model, capacity } = scenario.module;
  if (cannotCount(model, capacity, library.keys())) return undefined;
  return gapsOf(model, capacity, library.keys()).includes('count too high') ? capacity : library.size;
}

/** Usually a slot in use. */
export function someSlot({ sim, random, scenario }: World): number {
  const [first, ...rest] = sim.library.keys();
  return first !== undefined && random.chance(0.85)
    ? random.pick([first, ...rest])
    : drawSlot(random, scenario.module.capacity);
}

/** Usually somebody who is not in the library. */
export function newcomer({ sim, random }: World): string {
  const known = [...sim.library.keys()].map((slot) => sim.whoIs(slot));
  const [first, ...rest] = PEOPLE.filter((name) => !known.includes(name));
  return random.pick(first !== undefined && random.chance(0.85) ? [first, ...rest] : PEOPLE);
}

/** Somebody in the library about as often as not. */
export function anybody(world: World): string {
  const { sim, random } = world;
  return (random.chance(0.4) && sim.whoIs(someSlot(world))) || random.pick(PEOPLE);
}

export function slotsOf({ owners }: Pick<Facts, 'owners'>, finger: string): number[] {
  return [...owners].filter(([, owner]) => owner === finger).map(([slot]) => slot);
}

export function ownersOf(sim: Simulator): Facts['owners'] {
  return new Map([...sim.library.keys()].map((slot) => [slot, sim.whoIs(slot)]));
}
