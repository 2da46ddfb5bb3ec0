// A simulator that plays the module of a self-test's report.

import { excerpt, parseReport, type Findings, type ModuleProfile } from '../../lib/formats/report.js';
import { orThrow } from '../../lib/protocol/check.js';
import { SensorError } from '../../lib/protocol/error.js';
import type { SimulatorOptions } from './options.js';
import type { Simulator } from './simulator.js';

/** The fingers that stand in for the owner's, from the lowest slot upward. */
const FIRST_FINGERS = ['ann', 'bob', 'cleo'];

/** Makes the twin with `create`. The caller's own options come first. */
export function createTwin(
  like: NonNullable<SimulatorOptions['like']>,
  own: SimulatorOptions,
  create: (options: SimulatorOptions) => Simulator,
): Simulator {
  const { module, times, model } =
    typeof like === 'string' || like instanceof Uint8Array ? orThrow(parseReport(like)) : like;
  if (!module) throw unfit('Its self-test stopped before it had looked at the module.');
  const options = optionsOf(module, times, model.light);
  try {
    create(options);
  } catch (error) {
    throw error instanceof SensorError ? unfit(excerpt(error.message.replace('`model', '`quirks'))) : error;
  }
  const sim = create({ ...options, ...own });
  if (own.enrolled === undefined && own.flash === undefined) fill(sim, module, own.capacity ?? module.capacity);
  return sim;
}

function optionsOf(
  { capacity, packetSize, quirks }: ModuleProfile,
  timing: Findings['times'],
  light: Findings['model']['light'],
): SimulatorOptions {
  return { capacity, packetSize, timing, model: { light, ...quirks } };
}

function fill(sim: Simulator, { slots, damaged }: ModuleProfile, capacity: number): void {
  const used = [...new Set([...slots, ...damaged])].filter((slot) => slot < capacity);
  used.forEach((slot, i) => sim.enroll(slot, FIRST_FINGERS[i] ?? `finger-${slot}`));
  for (const slot of damaged) if (slot < capacity) sim.damage(slot);
}

function unfit(cause: string): SensorError {
  return new SensorError('invalid-file', `The simulator cannot play the module of this report. ${cause}`, {
    hint: 'Run the self-test again, or update r301t if a later release wrote the report.',
  });
}
