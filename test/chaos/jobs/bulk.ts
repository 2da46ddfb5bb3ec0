import { backup$, restore$, type BackedUp, type Restored } from '../../../lib/index.js';
import { PAIRING_AT, readable } from '../pairing.js';
import { drawSlot } from '../scenario.js';
import { lacks, newcomer, sameBytes, slotsOf, unless, type Job, type World } from './job.js';

export function backup(world: World): Job<BackedUp> {
  const fast = world.random.chance(0.4);
  return {
    label: `backup${fast ? ', fast' : ''}`,
    flow$: (sensor) => backup$(sensor, { fast }),
    needs: ['templates', 'list', 'count too high'],
    check: ({ count, backup: { templates, notepad } }, facts) => {
      const slots = templates.map(({ slot }) => slot);
      const whole = `${slots}` === `${[...facts.library.keys()]}` && count === slots.length;
      const wrong = templates.find(({ slot, data }) => !sameBytes(data, facts.library.get(slot)));
      return (
        unless(whole, 'template-lost', `it saved ${slots} of ${[...facts.library.keys()]}`) ??
        unless(!wrong, 'template-lost', `it saved other bytes for slot ${wrong?.slot}`) ??
        unless(
          lacks(world, 'ReadNotepad') || sameBytes(notepad, readable(world, facts.notepad)),
          'wrong-result',
          'it saved another notepad',
        )
      );
    },
  };
}

/** The backup holds some of what is there already, and some newcomers, whose slots may be taken. */
export function restore(world: World): Job<Restored> {
  const { sim, random, scenario } = world;
  const { capacity, model } = scenario.module;
  const wanted = new Map([...sim.library].filter(() => random.chance(0.3)));
  const newcomers = new Map<number, string>();
  for (const finger of new Set(Array.from({ length: random.integer(1, 4) }, () => newcomer(world)))) {
    const slot = drawSlot(random, capacity);
    newcomers.set(slot, finger);
    wanted.set(slot, sim.template(finger));
  }
  const templates = [...wanted].map(([slot, data]) => ({ slot, data })).sort((a, b) => a.slot - b.slot);
  const options = { fast: random.chance(0.4), overwrite: random.chance(0.6), notepad: random.chance(0.15) };
  const notepad = readable(world, sim.notepad);
  notepad.set(random.bytes(40), random.integer(0, 472));
  const backup = { parameters: { ...sim.settings, capacity }, templates, notepad, unreadable: 0 };

  return {
    label: `restore ${templates.map(({ slot }) => slot)} ${JSON.stringify(options)}`,
    overwrite: options.overwrite,
    flow$: (sensor) => restore$(sensor, { backup, ...options }),
    stores: (slot) => wanted.get(slot),
    deletes: options.overwrite ? (slot) => wanted.has(slot) : undefined,
    notepad: options.notepad
      ? (before) => notepad.map((byte, i) => (scenario.paired && i >= PAIRING_AT ? before[i] : byte))
      : undefined,
    wanted: [...wanted.keys()],
    needs: ['download', 'templates', 'free slot', 'count too high'],
    impossible: options.notepad && lacks(world, 'ReadNotepad'),
    refusals: (facts) => {
      const missing = templates.filter(({ slot, data }) => !sameBytes(data, facts.library.get(slot)));
      if (!options.overwrite && missing.some(({ slot }) => facts.library.has(slot))) return ['slot-occupied'];
      // The module's own refusals depend on what the earlier writes have left.
      const owners = new Map(facts.owners);
      for (const { slot } of missing) {
        if (model.refusesWhenFull && owners.size === capacity) return ['library-full'];
        owners.delete(slot);
        if (model.refusesDuplicates && slotsOf({ owners }, newcomers.get(slot)).length > 0) return ['already-enrolled'];
        owners.set(slot, newcomers.get(slot));
      }
      return [];
    },
    check: ({ count }) => {
      const lost = templates.find(({ slot, data }) => !sameBytes(data, sim.library.get(slot)));
      return (
        unless(!lost, 'template-lost', `slot ${lost?.slot} was not restored`) ??
        unless(count === templates.length, 'wrong-result', `it counts ${count}`)
      );
    },
  };
}
