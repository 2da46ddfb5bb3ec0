import type { Command } from 'commander';
import type { SlotRange } from '../../lib/index.js';
import { badUsage } from './usage-error.js';
import { slot } from './values.js';

/** Gives a command the flags of a {@link SlotRange}. */
export function withRange(command: Command): Command {
  return command
    .option('--first-slot <n>', 'search from this slot', slot('--first-slot'))
    .option('--last-slot <n>', 'search up to this slot', slot('--last-slot'))
    .hook('preAction', () => {
      const { firstSlot = 0, lastSlot = Infinity } = command.opts<SlotRange>();
      if (firstSlot > lastSlot) throw badUsage('--first-slot must not be above --last-slot.');
    });
}
