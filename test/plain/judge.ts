import { inspect, isDeepStrictEqual } from 'node:util';
import { SensorError } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import { sameBytes } from '../chaos/jobs/job.js';
import { reasonsFor, type Gap } from './evidence.js';
import type { Step } from './steps.js';

/** How a client ended a step. One that hangs has neither. */
export type Ending = { readonly value: unknown } | { readonly error: unknown } | undefined;

export type Fault = readonly [kind: string, detail: string];

/** `failed` is a named error where the plain client does no better, or where the line is faulty. */
export type Verdict = 'right' | 'failed' | { readonly refusedFor: readonly Gap[] } | { readonly fault: Fault };

type Library = Simulator['library'];

/** What is wrong with the library or the value, whichever client made them. */
export function faultIn(step: Step, ending: Ending, before: Library, sim: Simulator): Fault | undefined {
  const { stores, frees = [], due } = step;
  const after = sim.library;
  const isStored = (slot: number) =>
    sim.whoIs(slot) === stores?.finger && after.has(slot) && (!stores.data || sameBytes(after.get(slot), stores.data));
  for (const slot of new Set([...before.keys(), ...after.keys()])) {
    if (sameBytes(before.get(slot), after.get(slot))) continue;
    if (before.has(slot) && !frees.includes(slot)) return [after.has(slot) ? 'overwritten' : 'lost', `slot ${slot}`];
    if (after.has(slot) && !(stores && isStored(slot))) return ['stored-wrong', `${sim.whoIs(slot)} in slot ${slot}`];
  }
  if (!ending) return ['hang', 'it never ended'];
  if ('error' in ending) return undefined;
  if (!isDeepStrictEqual(ending.value, due)) return ['wrong-result', `${brief(ending.value)}, not ${brief(due)}`];
  const done = stores ? isStored(stores.slot) : !frees.some((slot) => after.has(slot));
  return done ? undefined : ['wrong-result', 'it reports a change that was not made'];
}

export interface Circumstances {
  readonly gaps: readonly Gap[];
  readonly plainIsRight: boolean;
  readonly cleanLine: boolean;
  /** Whether the module stored or deleted anything during the step. */
  readonly wrote: boolean;
}

/** Judges an error of the SDK that did no harm. */
export function judgeError(
  step: Step,
  error: unknown,
  { gaps, plainIsRight, cleanLine, wrote }: Circumstances,
): Verdict {
  if (!(error instanceof SensorError)) return { fault: ['unnamed-error', inspect(error)] };
  const { code, message } = error;
  const fault = (kind: string): Verdict => ({ fault: [kind, `${code}: ${message}`] });
  if (code === step.dueError) return 'right';
  const refusedFor = reasonsFor(code, gaps, step.needs);
  // A faulty line must never pass for a module that lacks something.
  if (!cleanLine) return code === 'unsupported' && refusedFor.length === 0 ? fault('blames-the-module') : 'failed';
  if (code === 'line-fault' || code === 'no-response') return fault('blames-the-line');
  if (wrote) return fault('failed-after-writing');
  if (plainIsRight) return refusedFor.length > 0 ? { refusedFor } : fault('worse-than-plain');
  return code === 'unsupported' || refusedFor.length > 0 ? 'failed' : fault('wrong-cause');
}

function brief(value: unknown): string {
  return inspect(value, { maxArrayLength: 8, depth: 1, breakLength: Infinity, compact: true });
}
