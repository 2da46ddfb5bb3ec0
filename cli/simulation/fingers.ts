import type { SlotRange } from '../../lib/index.js';
import type { Roster } from '../../lib/people/index.js';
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

/** A person's first finger has their name, so that `--finger` can press it later. */
export function newFingerFor(sim: Simulator, { people, revision }: Roster, name: string): string {
  const plain = name.trim().slice(0, 50);
  const hasOne = people.some((person) => person.name === name.trim() && person.fingers.length > 0);
  const taken = hasOne || enrolledFingers(sim).includes(plain);
  return taken ? `${plain}-${revision + 1}` : plain;
}

/** The first finger in the module that has one of these templates. */
export function fingerAmong(sim: Simulator, templates: readonly Uint8Array[]): string {
  const keyOf = (template: Uint8Array): string => Buffer.from(template).toString('hex');
  const wanted = new Set(templates.map(keyOf));
  const [slot] = [...sim.library].find(([, stored]) => wanted.has(keyOf(stored))) ?? [];
  return slot === undefined ? knownFinger(sim) : fingerInSlot(sim, slot);
}

export function fingerInSlot(sim: Simulator, slot: number): string {
  return sim.whoIs(slot) ?? STRANGER;
}
