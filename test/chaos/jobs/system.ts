import { configure$, info$, readNotepad$, writeNotepad$ } from '../../../lib/index.js';
import type { Configured, Info, NotepadRead } from '../../../lib/index.js';
import { PAIRING_AT, readable } from '../pairing.js';
import { lacks, libraryCount, sameBytes, unless, type Job, type World } from './job.js';

export function info(world: World): Job<Info> {
  const { sim, scenario } = world;
  return {
    label: 'info',
    flow$: info$,
    needs: ['list'],
    check: (result) => {
      const truth = {
        ...sim.settings.stored,
        capacity: scenario.module.capacity,
        templateCount: libraryCount(world, sim.library) ?? result.templateCount,
      };
      const wrong = Object.keys(result).filter(
        (name) => name !== 'type' && result[name] !== truth[name] && !isAssumed(world, name, result[name]),
      );
      return unless(wrong.length === 0, 'wrong-result', `wrong ${wrong.map((name) => `${name} ${result[name]}`)}`);
    },
  };
}

export function readNotepad(world: World): Job<NotepadRead> {
  const { random } = world;
  const [offset, length] = [random.integer(0, 400), random.integer(1, 112)];
  return {
    label: `read ${length} bytes of notepad at ${offset}`,
    flow$: (sensor) => readNotepad$(sensor, { offset, length }),
    impossible: lacks(world, 'ReadNotepad'),
    check: ({ data }, { notepad }) =>
      unless(
        sameBytes(data, readable(world, notepad).subarray(offset, offset + length)),
        'wrong-result',
        'other bytes',
      ),
  };
}

export function writeNotepad(world: World): Job {
  const { random, scenario } = world;
  const [offset, data] = [random.integer(0, 400), random.bytes(random.integer(1, 112))];
  const guarded = scenario.paired && offset + data.length > PAIRING_AT;
  return {
    label: `write ${data.length} bytes of notepad at ${offset}`,
    flow$: (sensor) => writeNotepad$(sensor, { offset, data }),
    notepad: guarded ? undefined : (before) => before.map((byte, i) => data[i - offset] ?? byte),
    refusals: () => [guarded && 'page-occupied'],
    impossible: lacks(world, 'ReadNotepad'),
    check: () => undefined,
  };
}

export function configure(world: World): Job<Configured> {
  const { sim, random, scenario } = world;
  const changes = [
    // At level 5 the module itself turns away some good presses.
    { securityLevel: random.integer(1, 4) },
    { packetSize: random.pick([32, 64, 128, 256]) },
    { password: random.word() },
    { address: random.word() },
    { baudRate: random.pick([19200, 38400, 57600, 115200]) },
  ] as const;
  const settings = { ...random.pick<object>(changes), ...(random.chance(0.2) ? random.pick<object>(changes) : {}) };
  return {
    label: `configure ${JSON.stringify(settings)}`,
    settings,
    flow$: (sensor) => configure$(sensor, settings),
    impossible:
      lacks(world, 'ReadSysPara') ||
      ('baudRate' in settings && scenario.network?.setsRate === false) ||
      ('securityLevel' in settings && scenario.module.model.securityLevels === 28),
    check: (result) => {
      const { stored, ...now } = sim.settings;
      const wrong = Object.keys(now).filter(
        (name) => name in result && result[name] !== now[name] && !isAssumed(world, name, result[name]),
      );
      const waits = 'baudRate' in settings && stored.baudRate !== now.baudRate;
      return (
        unless(wrong.length === 0, 'wrong-result', `wrong ${wrong}`) ??
        unless(`${result.afterPowerCycle}` === (waits ? 'baudRate' : ''), 'wrong-result', 'wrong afterPowerCycle')
      );
    },
  };
}

/** For a module that cannot be asked, a setting is also right if it is the model's, or the speed in use. Its security level is 0. */
function isAssumed(world: World, name: string, value: unknown): boolean {
  const { baudRate } = world.sim.settings;
  const assumed = { securityLevel: 0, packetSize: world.scenario.module.packetSize, baudRate };
  return lacks(world, 'ReadSysPara') && assumed[name] === value;
}
