import type { Findings } from '../formats/report.js';
import { gapsIn, isPlausible, type Report } from '../library/index.js';
import { TRIES } from '../link/index.js';
import { commands } from '../protocol/commands.js';
import type { Model } from '../protocol/model.js';
import { PACKET_SIZES } from '../protocol/parameters.js';
import { commandTimes } from './checks/line.js';
import { lackIn } from './evidence.js';
import type { Quirks } from './quirks.js';
import { usual } from './transcript.js';
import type { Trial } from './trial.js';

/** Sums up a self-test. */
export function findingsOf(trial: Trial): Findings {
  const { told, results } = trial;
  const checks = [...results].map(([name, { outcome, detail }]) => ({ name, outcome, detail }));
  const passed = checks.every(({ outcome }) => outcome !== 'failed');
  const all = [...results.values()];
  const { reported, inventory } = trial;
  if (!reported) return { passed, checks, times: commandTimes(trial), model: told, module: null };

  const { capacity } = reported;
  const { slots = [], damaged = [], unreadable = 0 } = inventory ?? {};
  // Search's `01` is a lack only once a finger has been scanned.
  const isUnscanned = results.get('capture')?.outcome !== 'ok' && lackIn(trial.transcript.of(commands.search)) === 0x01;
  const quirks = all.reduce<Quirks>(
    (sum, result) => ({ ...sum, ...result.quirks }),
    isUnscanned ? { searchNeedsScan: true } : {},
  );
  const lacks = lacksOf(trial, quirks);
  const packetSize = packetSizeOf(trial);
  const model = all.reduce<Model>((sum, result) => ({ ...sum, ...result.model }), told);
  return {
    passed,
    checks,
    times: commandTimes(trial),
    model: 'ReadSysPara' in lacks ? { ...model, packetSize } : model,
    module: {
      capacity,
      packetSize,
      slots: trial.loads && inventory ? slots : indexedSlots(reported, quirks),
      damaged: quirks.count === 'capacity' ? [] : damagedSlots(capacity, slots, damaged, unreadable),
      quirks: Object.keys(lacks).length > 0 ? { ...quirks, lacks } : { ...quirks },
    },
  };
}

/** The commands that the module has never run, unless another quirk says why. */
function lacksOf(
  { transcript, isLineClean, stopped }: Trial,
  { index, searchNeedsScan }: Quirks,
): NonNullable<Quirks['lacks']> {
  const explained: unknown[] = [index && commands.readIndexTable, searchNeedsScan && commands.search];
  return Object.fromEntries(
    Object.values(commands).flatMap((command) => {
      const tries = transcript.of(command);
      const isProven = isLineClean || tries.length >= TRIES.command;
      const answer = isProven && !explained.includes(command) ? lackIn(tries) : undefined;
      // A line that was lost has silenced whatever was asked.
      return answer === undefined || (answer === 'silence' && stopped !== undefined)
        ? []
        : [[command.name, answer] as const];
    }),
  );
}

function indexedSlots(
  { indexed, complete, covered, capacity, count = 0 }: Report,
  { index }: Quirks,
): readonly number[] {
  // An index that is shifted shows each slot one too high, and the last one beyond the library.
  if (index === 'shifted')
    return [...indexed, ...(complete ? [] : [capacity])].flatMap((slot) => (slot > 0 ? [slot - 1] : []));
  // For what is counted beyond the index's end, the first slots there stand in.
  const unseen = isPlausible(count, capacity) ? Math.min(count - indexed.length, capacity - covered) : 0;
  return [...indexed, ...Array.from({ length: unseen }, (_, i) => covered + i)];
}

/** Uploads show it, even on a module that does not report its settings. */
function packetSizeOf({ transcript, packetSize }: Trial): number {
  const sizes = transcript.exchanges.flatMap(({ packets }) => packets.slice(0, -1));
  return usual(sizes.filter((size) => PACKET_SIZES.includes(size))) ?? packetSize;
}

/** Where the module does not say which slots are damaged, the last free ones stand in. */
function damagedSlots(capacity: number, slots: readonly number[], known: readonly number[], count: number): number[] {
  return known.length === count ? [...known] : gapsIn(slots, capacity).slice(-count);
}
