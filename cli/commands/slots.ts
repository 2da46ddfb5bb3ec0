import type { Command } from 'commander';
import { clearLibrary$, deleteSlots$, listSlots$, type Deleted, type ListOptions } from '../../lib/index.js';
import { slot } from '../arguments/values.js';
import { confirm } from '../confirm.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { miscountWarning } from '../output/miscount.js';
import { counted } from '../output/text.js';

export function addList(program: Command, context: Context): void {
  program
    .command('list')
    .description('list the slots in use')
    .option('--skip-damaged', 'list the rest even if the module cannot read a template')
    .action(async (options: ListOptions) => {
      const listed = await runFlow(context, (sensor) => listSlots$(sensor, options));
      const { slots } = listed;
      const text =
        slots.length === 0 ? 'The library is empty.' : `${counted(slots.length, 'slot')} in use: ${runs(slots)}`;
      context.output.event(listed, text, ...miscountWarning(listed.counted, slots.length));
    });
}

export function addDelete(program: Command, context: Context): void {
  program
    .command('delete')
    .description('empty slots')
    .argument('<slot...>', 'the slots to empty, each by its number')
    .action(async (words: string[]) => {
      const slots = words.map(slot('A slot'));
      announce(context, await runFlow(context, (sensor) => deleteSlots$(sensor, { slots })));
    });
}

export function addClear(program: Command, context: Context): void {
  program
    .command('clear')
    .description('empty every slot')
    .action(async () => {
      await confirm(context, 'This deletes every fingerprint on the module.');
      announce(context, await runFlow(context, clearLibrary$));
    });
}

function announce({ output }: Context, deleted: Deleted): void {
  output.event(deleted, `Deleted ${counted(deleted.count, 'template')}.`);
}

/** Ascending numbers with each long run shortened, as in `0-3, 7, 8`. */
function runs(numbers: readonly number[]): string {
  const all = new Set(numbers);
  const starts = numbers.filter((number) => !all.has(number - 1));
  const ends = numbers.filter((number) => !all.has(number + 1));
  return starts
    .map((start, i) => {
      const end = ends[i] ?? start;
      return end === start ? String(start) : `${start}${end === start + 1 ? ', ' : '-'}${end}`;
    })
    .join(', ');
}
