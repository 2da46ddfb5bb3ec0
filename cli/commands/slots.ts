import type { Command } from 'commander';
import {
  clearLibrary$,
  deleteSlots$,
  listSlots$,
  type Deleted,
  type ListOptions,
  type Slots,
} from '../../lib/index.js';
import { nameSlots$, type NamedSlots } from '../../lib/people/index.js';
import { slotList } from '../arguments/values.js';
import { confirm } from '../confirm.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { onModule } from '../door/ask.js';
import { optionalPeople } from '../files/people.js';
import { miscountWarning } from '../output/miscount.js';
import { counted, runs, table } from '../output/text.js';

export function addList(program: Command, context: Context): void {
  program
    .command('list')
    .description('list the slots in use')
    .option('--skip-damaged', 'list the rest even if the module cannot read a template')
    .action(async (options: ListOptions) => {
      const listed = await onModule<Slots | NamedSlots>(context, { kind: 'list', body: options }, async () => {
        const store = await optionalPeople(context.flags());
        return runFlow(context, (sensor) => (store ? nameSlots$(sensor, store) : listSlots$(sensor, options)));
      });
      const { slots } = listed;
      const details = 'people' in listed ? owners(listed) : miscountWarning(listed.counted, slots.length);
      context.output.event(listed, summary(slots), ...details);
    });
}

function owners(listed: NamedSlots): string[] {
  const names = new Map(listed.people.map(({ slot, person, label }) => [slot, `${person.name} (${label})`]));
  const rows = listed.slots.map((slot) => [String(slot), names.get(slot) ?? '(nobody on the roster)'] as const);
  return table(rows);
}

function summary(slots: readonly number[]): string {
  return slots.length === 0 ? 'The library is empty.' : `${counted(slots.length, 'slot')} in use: ${runs(slots)}`;
}

export function addDelete(program: Command, context: Context): void {
  program
    .command('delete')
    .description('empty slots')
    .argument('<slot...>', 'the slots to empty, by number or as ranges such as 3-7')
    .action(async (words: string[]) => {
      const slots = slotList(words);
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
