import type { SlotRange } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';

/** The fingers in a new simulator, from slot 0 upward. */
export const RESIDENTS = ['ann', 'bob', 'cleo'];
export const STRANGER = 'stranger';

/** The names of the enrolled fingers, by ascending slot. */
export function enrolledFingers(sim: Simulator, { firstSlot = 0, lastSlot = Infinity }: SlotRange = {}): string[] {
  const slots = [...sim.library.keys()].filter((slot) => slot >= firstSlot && slot <= lastSlot);
  return [...new Set(slots.flatMap((slot) => sim.whoIs(slot) ?? []))];
}

export function knownFinger(sim: Simulator, range?: SlotRange): string {
  return enrolledFingers(sim, range)[0] ?? STRANGER;
}

export function newFinger(sim: Simulator): string {
  const taken = new Set(enrolledFingers(sim));
  let number = 1;
  while (taken.has(`guest-${number}`)) number++;
  return `guest-${number}`;
}

export function fingerInSlot(sim: Simulator, slot: number): string {
  return sim.whoIs(slot) ?? STRANGER;
}

export function fingerOfTemplate(sim: Simulator, template: Uint8Array): string {
  const [slot] = [...sim.library].find(([, stored]) => Buffer.compare(stored, template) === 0) ?? [];
  return slot === undefined ? knownFinger(sim) : fingerInSlot(sim, slot);
}
