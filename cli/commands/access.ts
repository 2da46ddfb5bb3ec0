import type { Command } from 'commander';
import { describeRules, whyDenied } from '../../integrations/words/index.js';
import { doorIdOf } from '../arguments/environment.js';
import { localZone, withRuleFlags, withRuleOptions, type RuleFlags } from '../arguments/rules.js';
import { badUsage } from '../arguments/usage-error.js';
import { personName, word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { onPeople } from '../door/ask.js';
import { announceChange } from '../door/confirm.js';
import { onPerson } from '../door/person.js';
import { EXIT } from '../exit.js';
import { createdPeople, requiredPeople } from '../files/people.js';
import { unusualRules } from '../output/rules.js';

const name = personName('The name');

/** The subcommands of `people` that say where and when someone may come in. */
export function addAccess(people: Command, context: Context): void {
  const { flags, output } = context;

  withRuleFlags(people.command('add'))
    .description('add someone who has no finger yet')
    .argument('<name>', 'who', name)
    .action(async (name: string, given: RuleFlags) => {
      const added = await onPeople(context, (door) => door.add({ name, ...withRuleOptions(given) }), createdPeople);
      await announceChange(context, added, `Added ${added.person.name}${unusualRules(added.person)}.`);
    });

  withRuleFlags(people.command('set'))
    .description("change someone's number, or where and when they may come in")
    .argument('<name>', 'who: a name, id:ID or number:NUMBER', name)
    .action(async (name: string, given: RuleFlags) => {
      if (Object.keys(given).length === 0)
        throw badUsage('Nothing was given to set.', 'Give --number, --groups, --from, --until, --suspend or --resume.');
      const changed = await onPerson(context, name, (door, who) => door.set({ ...who, ...withRuleOptions(given) }));
      const { person } = changed;
      await announceChange(context, changed, `Changed ${person.name}: ${describeRules(person)}.`);
    });

  people
    .command('check')
    .description('say whether someone may come in at --door')
    .argument('<name>', 'who: a name, id:ID or number:NUMBER', name)
    .option('--at <when>', 'as "2027-01-31 18:00" (default: now)', word('--at'))
    .action(async (name: string, { at }: { at?: string }) => {
      const body = { at, door: doorIdOf(flags()), localZone: localZone() };
      // With --socket it is clear which door answers, and --door is only the one to ask about.
      const through =
        flags().socket === undefined ? context : { ...context, flags: () => ({ ...flags(), door: undefined }) };
      const access = await onPerson(through, name, (door, who) =>
        door.check({ ...who, ...body, door: body.door ?? null }),
      );
      const where = body.door === undefined ? 'at every door' : `at ${body.door}`;
      const why =
        access.reason === 'door' && body.door === undefined
          ? 'none of their groups covers all doors. Ask about one with --door'
          : access.reason && whyDenied(access.reason);
      const text = why ? `${name} may not come in ${where}: ${why}.` : `${name} may come in ${where}.`;
      output.event(access, { text, tone: access.granted ? 'good' : 'warning' });
      if (!access.granted) output.endWith(EXIT.noMatch);
    });

  people
    .command('time-zone')
    .description('show or set the time zone of the access rules')
    .argument('[zone]', 'such as Europe/Berlin', word('The zone'))
    .action(async (timeZone: string | undefined) => {
      const store = timeZone === undefined ? requiredPeople : createdPeople;
      const zone = await onPeople(context, (door) => door['time-zone']({ timeZone }), store);
      if (timeZone !== undefined) await announceChange(context, zone, `The time zone is ${zone.timeZone ?? ''}.`);
      else output.event(zone, zone.timeZone ?? "None is set. The first rule with a date or hours sets this host's.");
    });
}
