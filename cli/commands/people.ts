import type { Command } from 'commander';
import { firstValueFrom } from 'rxjs';
import { SensorError } from '../../lib/index.js';
import {
  adoptSlot$,
  removePerson$,
  renamePerson$,
  roster$,
  syncPeople$,
  type LeftOut,
  type RosterStore,
  type Synced,
} from '../../lib/people/index.js';
import { namesModule, routeOf } from '../arguments/route.js';
import { personName, slot } from '../arguments/values.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { requiredPeople } from '../files/people.js';
import type { Line } from '../output/line.js';
import { counted, runs } from '../output/text.js';

const name = personName('The name');

export function addPeople(program: Command, context: Context): void {
  const { flags, output } = context;
  const people = program
    .command('people')
    .usage('list|rename|remove|adopt|sync')
    .description('manage the names in a --people file');

  people
    .command('list')
    .description('list everyone, with their fingers')
    .action(async () => {
      const roster = await firstValueFrom(roster$(await requiredPeople(flags())));
      const all = roster.people.map(({ id, name, fingers }) => ({
        id,
        name,
        fingers: fingers.map(({ label }) => ({ label })),
      }));
      const lines = all.map(({ name, fingers }) => `${name} (${fingers.map(({ label }) => label).join(', ')})`);
      output.event({ type: 'people', people: all }, ...(all.length === 0 ? ['Nobody is enrolled.'] : lines));
    });

  people
    .command('rename')
    .description("change someone's name")
    .argument('<name>', 'the present name', name)
    .argument('<new>', 'the new one', name)
    .action(async (name: string, newName: string) => {
      const renamed = await firstValueFrom(renamePerson$(await requiredPeople(flags()), { name, newName }));
      output.event(renamed, `Renamed ${name} to ${renamed.person.name}.`);
    });

  people
    .command('remove')
    .description('remove someone, and with a module delete their templates from it')
    .argument('<name>', 'who', name)
    .action(async (name: string) => {
      const store = await requiredPeople(flags());
      // Flags that contradict each other are refused before anything changes.
      routeOf(flags());
      const removed = await firstValueFrom(removePerson$(store, { name }));
      if (namesModule(flags())) await deleteRemoved(context, store);
      output.event(removed, `Removed ${removed.person.name}.`);
    });

  people
    .command('adopt')
    .description('give a name to a finger that is already in the module')
    .argument('<slot>', 'the slot that holds it', slot('The slot'))
    .argument('<name>', 'whose it is', name)
    .option('--label <text>', 'which of their fingers it is', personName('--label'))
    .action(async (slot: number, name: string, { label }: { label?: string }) => {
      const store = await requiredPeople(flags(), { create: true });
      const enrolled = await runFlow(context, (sensor) => adoptSlot$(sensor, store, { slot, name, label }));
      output.event(enrolled, {
        text: `The finger in slot ${slot} now belongs to ${enrolled.person.name}.`,
        tone: 'good',
      });
    });

  people
    .command('sync')
    .description('write to the module what it lacks, and delete what was removed')
    .option('--prune', 'also delete the templates of nobody on the roster')
    .action(async (options: { prune?: boolean }) => {
      const store = await requiredPeople(flags());
      const synced = await runFlow(context, (sensor) => syncPeople$(sensor, store, options));
      output.event(synced, ...report(synced));
    });
}

/** The removal holds already, so a module that is out of reach, or in use by another program, is only a warning. */
async function deleteRemoved(context: Context, store: RosterStore): Promise<void> {
  try {
    await runFlow(context, (sensor) => syncPeople$(sensor, store, { deleteOnly: true }));
  } catch (error) {
    if (!(error instanceof SensorError)) throw error;
    const text = `The removal holds, but the module keeps the templates until its next sync. ${error.message}`;
    context.output.aside({ text, tone: 'warning' });
  }
}

function report({ written, deleted, unknown, leftOut = [], unrecorded }: Synced): Line[] {
  const strangers = `Nobody on the roster owns slot ${runs(unknown)}. See \`people adopt\` and --prune.`;
  return [
    { text: `Wrote ${counted(written, 'template')} and deleted ${deleted}.`, tone: 'good' },
    ...(unknown.length > 0 ? [strangers] : []),
    ...(unrecorded
      ? [`The module alters templates, and the people file could not record that: ${unrecorded.message}`]
      : []),
    ...leftOut.map((finger): Line => ({
      text: `Left out ${finger.person.name} (${finger.label}): ${why(finger)}.`,
      tone: 'warning',
    })),
  ];
}

function why({ reason, slot }: LeftOut): string {
  if (reason === 'library-full') return 'the module is full';
  if (reason === 'other-model') return 'the template is from another model';
  return `the module refuses a finger that it already has${slot === undefined ? '' : ` in slot ${slot}`}`;
}
