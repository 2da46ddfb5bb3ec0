import type { Command } from 'commander';
import { SensorError } from '../../lib/index.js';
import type { LeftOut, Synced } from '../../lib/people/index.js';
import { namesModule, routeOf } from '../arguments/route.js';
import { withRuleFlags, withRuleOptions, type RuleFlags } from '../arguments/rules.js';
import { badUsage } from '../arguments/usage-error.js';
import { integer, personName, slot } from '../arguments/values.js';
import type { Context } from '../context.js';
import { onModule, onPeople } from '../door/ask.js';
import { announceChange } from '../door/confirm.js';
import { forFinger, onPerson } from '../door/person.js';
import { createdPeople, requiredPeople } from '../files/people.js';
import type { Line } from '../output/line.js';
import { unusualRules } from '../output/rules.js';
import { counted, runs } from '../output/text.js';
import { addAccess } from './access.js';
import { addMembers } from './members.js';

const name = personName('The name');

export function addPeople(command: Command, context: Context): void {
  const { flags, output } = context;
  const people = command.usage('<command>').description('manage the people in a --people file, and their access');

  people
    .command('list')
    .description('list everyone, with their fingers and rules')
    .action(async () => {
      const listed = await onPeople(context, (door) => door.people());
      const all = listed.people;
      const lines = all.map(
        ({ name, fingers, ...rules }) =>
          `${name} (${fingers.map(({ label }) => label).join(', ') || 'no finger'})${unusualRules(rules)}`,
      );
      output.event(listed, ...(all.length === 0 ? ['Nobody is enrolled.'] : lines));
    });

  addAccess(people, context);
  addMembers(people, context);

  people
    .command('rename')
    .description("change someone's name")
    .argument('<name>', 'who: a name, id:ID or number:NUMBER', name)
    .argument('<new>', 'the new one', name)
    .action(async (name: string, newName: string) => {
      const renamed = await onPerson(context, name, (door, who) => door.rename({ ...who, newName }));
      await announceChange(context, renamed, `Renamed ${name} to ${renamed.person.name}.`);
    });

  people
    .command('remove')
    .description('remove someone, and with a module delete their templates from it')
    .argument('<name>', 'who: a name, id:ID or number:NUMBER', name)
    .option('--label <text>', 'remove only this finger, and keep the person', personName('--label'))
    .option('--nth <n>', 'which of several with that label, in the order of enrolment', integer('--nth', 1, 10_000))
    .action(async (name: string, { label, nth }: { label?: string; nth?: number }) => {
      if (label === undefined && nth !== undefined) throw badUsage('--nth needs --label.');
      // Flags that contradict each other are refused before anything changes.
      routeOf(flags());
      const removed = await onPerson(context, name, (door, who) => door.remove({ ...who, label, nth }));
      if (namesModule(flags())) await deleteRemoved(context);
      const what = 'label' in removed ? `the finger ${JSON.stringify(removed.label)} of ` : '';
      await announceChange(context, removed, `Removed ${what}${'person' in removed ? removed.person.name : name}.`);
    });

  withRuleFlags(people.command('adopt'))
    .description('give a name to a finger that is already in the module')
    .argument('<slot>', 'the slot that holds it', slot('The slot'))
    .argument('<name>', 'whose it is: a name, id:ID or number:NUMBER', name)
    .option('--label <text>', 'which of their fingers it is', personName('--label'))
    .action(async (slot: number, name: string, given: RuleFlags & { label?: string }) => {
      const body = { slot, ...withRuleOptions(given) };
      const enrolled = await onModule(
        context,
        forFinger(context, name, body, (door, who) => door.adopt({ ...who, ...body })),
        createdPeople,
      );
      await announceChange(context, enrolled, `The finger in slot ${slot} now belongs to ${enrolled.person.name}.`);
    });

  people
    .command('sync')
    .description('write to the module what it lacks, and delete what was removed')
    .option('--prune', 'also delete the templates of nobody on the roster')
    .action(async (options: { prune?: boolean }) => {
      const synced = await onModule(context, (door) => door.sync(options), requiredPeople);
      output.event(synced, ...report(synced));
    });
}

/** The removal holds already, so a module that is out of reach, or in use by another program, is only a warning. */
async function deleteRemoved(context: Context): Promise<void> {
  try {
    await onModule(context, (door) => door.sync({ deleteOnly: true }), requiredPeople);
  } catch (error) {
    if (!(error instanceof SensorError)) throw error;
    const text = `The removal holds, but the module keeps the templates until its next sync. ${error.message}`;
    context.output.aside({ text, tone: 'warning' });
  }
}

function report({ written, deleted, unknown, leftOut = [], notNeeded, unrecorded }: Synced): Line[] {
  const strangers = `Nobody on the roster owns slot ${runs(unknown)}. See \`people adopt\` and --prune.`;
  return [
    { text: `Wrote ${counted(written, 'template')} and deleted ${deleted}.`, tone: 'good' },
    ...(unknown.length > 0 ? [strangers] : []),
    ...(notNeeded
      ? [`The roster does not fit, so the module lacks ${counted(notNeeded, 'finger')} that this door does not admit.`]
      : []),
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
