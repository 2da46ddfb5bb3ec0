import type { Command } from 'commander';
import { setsRules, type BodyOf } from '../../lib/door/for-adapters.js';
import { withRuleFlags, withRuleOptions, type RuleFlags } from '../arguments/rules.js';
import { badUsage } from '../arguments/usage-error.js';
import { integer, personName, slot } from '../arguments/values.js';
import type { Context } from '../context.js';
import { onModule } from '../door/ask.js';
import { forFinger } from '../door/person.js';
import { createdPeople, peoplePath } from '../files/people.js';
import { newFinger, newFingerFor } from '../simulation/fingers.js';

type Options = BodyOf<'enroll'>;

export function addEnroll(command: Command, context: Context): void {
  command
    .description('store a new finger')
    .option('--name <name>', 'whose it is, with --people: a name, id:ID or number:NUMBER', personName('--name'))
    .option('--label <text>', 'which of their fingers it is', personName('--label'))
    .option('--slot <n>', 'where to store it (default: the lowest free slot)', slot('--slot'))
    .option('--overwrite', 'replace what that slot holds')
    .option('--allow-duplicate', 'accept a finger that is already in another slot')
    .option('--presses <n>', "how many presses to take (default: the model's)", integer('--presses', 2, 6));
  withRuleFlags(command).action(async (given: Omit<Options, 'number'> & RuleFlags) => {
    const options = withRuleOptions(given);
    const flags = context.flags();
    const byName =
      (peoplePath(flags) ?? options.name ?? options.label ?? options.number) !== undefined || setsRules(options);
    if (byName) checkNamed(options);
    // A program that reads the JSON may take any event but the last for a prompt, so it gets no progress.
    context.output.keepProgressOutOfJson();
    const timeout = flags.timeout === Infinity ? 0 : flags.timeout && flags.timeout / 1000;
    const { name, ...body } = { ...options, timeout };
    const enrolled = await onModule(
      context,
      name === undefined
        ? (door) => door.enroll(body)
        : forFinger(context, name, body, (door, who) => door.enroll({ ...body, ...who })),
      byName ? createdPeople : undefined,
      (sim, roster) => (roster ? newFingerFor(sim, roster, name ?? '') : newFinger(sim)),
    );
    if (enrolled.person) {
      const { announceChange } = await import('../door/confirm.js');
      await announceChange(context, enrolled, `Enrolled ${enrolled.person.name} in slot ${enrolled.slot}.`);
    } else context.output.event(enrolled, { text: `Enrolled in slot ${enrolled.slot}.`, tone: 'good' });
  });
}

function checkNamed({ name, overwrite, allowDuplicate }: Options): void {
  if (name === undefined) throw badUsage('With a people file, every finger needs a name.', 'Give --name NAME.');
  if (overwrite || allowDuplicate) {
    throw badUsage('--overwrite and --allow-duplicate cannot be used with --name.', 'Remove the person first.');
  }
}
