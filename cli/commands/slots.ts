import type { Command } from 'commander';
import { catchError, concat, EMPTY, ignoreElements, tap, type Observable } from 'rxjs';
import { clearLibrary$, deleteSlots$, type Deleted, type ListOptions, type Sensor } from '../../lib/index.js';
import { nameSlots$, type NamedSlots } from '../../lib/people/index.js';
import { slotList } from '../arguments/values.js';
import { confirm } from '../confirm.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { onModule } from '../door/ask.js';
import { optionalPeople, peoplePath } from '../files/people.js';
import { miscountWarning } from '../output/miscount.js';
import { counted, runs, table } from '../output/text.js';

const MOST_NAMED = 20;

export function addList(command: Command, context: Context): void {
  command
    .description('list the slots in use')
    .option('--skip-damaged', 'list the rest even if the module cannot read a template')
    .action(async (options: ListOptions) => {
      const listed = await onModule(context, (door) => door.list(options), optionalPeople);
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

export function addDelete(command: Command, context: Context): void {
  command
    .description('empty slots')
    .argument('<slot...>', 'the slots to empty, by number or as ranges such as 3-7')
    .action(async (words: string[]) => {
      const slots = slotList(words);
      let named: NamedSlots | undefined;
      const store = await optionalPeople(context.flags());
      // It is only for a warning, so it must neither take long nor stop the deletion.
      const name$ = (sensor: Sensor): Observable<never> =>
        (store && slots.length <= MOST_NAMED ? nameSlots$(sensor, store, { slots }) : EMPTY).pipe(
          tap((event) => event.type === 'slots' && (named = event)),
          ignoreElements(),
          catchError(() => EMPTY),
        );
      announce(
        context,
        await runFlow(context, (sensor) => concat(name$(sensor), deleteSlots$(sensor, { slots }))),
        named,
      );
    });
}

export function addClear(command: Command, context: Context): void {
  command.description('empty every slot').action(async () => {
    await confirm(context, 'This deletes every fingerprint on the module.');
    announce(context, await runFlow(context, clearLibrary$));
  });
}

function announce({ flags, output }: Context, deleted: Deleted, named?: NamedSlots): void {
  if (peoplePath(flags()) !== undefined && named?.people.length !== 0) {
    const who = [...new Set(named?.people.map(({ person }) => person.name) ?? ['anyone on the roster'])].join(', ');
    const text = `The next sync writes back the fingers of ${who}. To remove someone, use \`people remove\`.`;
    output.aside({ text, tone: 'warning' });
  }
  output.event(deleted, `Deleted ${counted(deleted.count, 'template')}.`);
}
