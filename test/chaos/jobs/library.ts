import { clearLibrary$, deleteSlots$, enroll$, listSlots$, readTemplate$, writeTemplate$ } from '../../../lib/index.js';
import type { Deleted, Enrolled, Imported, SlotChoice, Slots, TemplateRead } from '../../../lib/index.js';
import { lowestFree, type Gap } from '../../plain/evidence.js';
import { drawSlot } from '../scenario.js';
import {
  libraryCount,
  newcomer,
  sameBytes,
  slotsOf,
  someSlot,
  unless,
  type Facts,
  type Job,
  type World,
} from './job.js';

export function enroll(world: World): Job<Enrolled> {
  const finger = newcomer(world);
  const options = { ...slotChoice(world), allowDuplicate: world.random.chance(0.1) };
  return {
    label: `enroll ${finger} ${JSON.stringify(options)}`,
    finger,
    flow$: (sensor) => enroll$(sensor, options),
    ...storing(world, finger, finger, options),
  };
}

export function writeTemplate(world: World): Job<Imported> {
  const finger = newcomer(world);
  const [data, choice] = [world.sim.template(finger), slotChoice(world)];
  return {
    label: `write the template of ${finger} ${JSON.stringify(choice)}`,
    flow$: (sensor) => writeTemplate$(sensor, { data, ...choice }),
    ...storing(world, finger, data, { ...choice, allowDuplicate: true }),
  };
}

export function readTemplate(world: World): Job<TemplateRead> {
  const slot = someSlot(world);
  return {
    label: `read slot ${slot}`,
    flow$: (sensor) => readTemplate$(sensor, { slot }),
    needs: ['templates'],
    refusals: ({ library }) => [!library.has(slot) && 'slot-empty'],
    check: ({ data }, { library }) => unless(sameBytes(data, library.get(slot)), 'wrong-result', 'other bytes'),
  };
}

export function listSlots(): Job<Slots> {
  return {
    label: 'list',
    flow$: listSlots$,
    needs: ['list', 'count too high'],
    check: ({ slots }, { library }) =>
      unless(`${slots}` === `${[...library.keys()]}`, 'wrong-result', `${slots} for ${[...library.keys()]}`),
  };
}

export function remove(world: World): Job<Deleted> {
  const slots = Array.from({ length: world.random.integer(1, 3) }, () => someSlot(world));
  return {
    label: `delete ${slots}`,
    flow$: (sensor) => deleteSlots$(sensor, { slots }),
    ...deleting(world, slots),
  };
}

export function clear(world: World): Job<Deleted> {
  return { label: 'clear', flow$: clearLibrary$, ...deleting(world) };
}

function slotChoice({ random, scenario }: World): SlotChoice {
  return random.chance(0.6) ? {} : { slot: drawSlot(random, scenario.module.capacity), overwrite: random.chance(0.5) };
}

function storing(
  { sim, scenario }: World,
  finger: string,
  content: string | Uint8Array,
  { slot, overwrite, allowDuplicate }: SlotChoice & { allowDuplicate: boolean },
): Omit<Job<{ slot: number }>, 'label' | 'flow$'> {
  const { capacity, model } = scenario.module;
  const needs: Gap[] = overwrite ? [] : ['free slot', 'count too high'];
  const target = ({ library }: Facts) => slot ?? lowestFree(model, capacity, library.keys());
  return {
    overwrite,
    wanted: slot === undefined ? undefined : [slot],
    needs: typeof content === 'string' ? needs : [...needs, 'download'],
    stores: (stored, facts) => (stored === target(facts) ? content : undefined),
    // Some modules make room only when told to.
    deletes: overwrite ? (deleted) => deleted === slot : undefined,
    refusals: (facts) => {
      const full = facts.library.size === capacity;
      const duplicate = slotsOf(facts, finger).some((other) => other !== target(facts));
      return [
        full && (slot === undefined || model.refusesWhenFull === true) && 'library-full',
        !overwrite && facts.library.has(slot) && 'slot-occupied',
        duplicate && (!allowDuplicate || model.refusesDuplicates === true) && 'already-enrolled',
      ];
    },
    check: (result, facts) => {
      const there = sim.whoIs(result.slot) === finger && (facts.stored.has(result.slot) || typeof content !== 'string');
      return (
        unless(result.slot === target(facts), 'wrong-slot', `it says slot ${result.slot}, not ${target(facts)}`) ??
        unless(there, 'template-lost', `${finger} was not stored in slot ${result.slot}`)
      );
    },
  };
}

function deleting(world: World, slots?: readonly number[]): Pick<Job<Deleted>, 'deletes' | 'check'> {
  const deletes = (slot: number) => slots?.includes(slot) ?? true;
  return {
    deletes,
    check: ({ count }, { library }) => {
      const [due, left] = [library, world.sim.library].map((some) => [...some.keys()].filter(deletes));
      const all = libraryCount(world, library);
      const counted = all === undefined ? count : slots ? due.length : all;
      return (
        unless(left.length === 0, 'wrong-result', `slot ${left} is still in use`) ??
        unless(count === counted, 'wrong-result', `it counts ${count} for ${counted}`)
      );
    },
  };
}
