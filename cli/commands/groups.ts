import type { Command } from 'commander';
import { describeGroup, describeUnknown } from '../../integrations/words/index.js';
import { localZone } from '../arguments/rules.js';
import { personName, word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { onPeople } from '../door/ask.js';
import { announceChange } from '../door/confirm.js';
import { createdPeople } from '../files/people.js';
import { table } from '../output/text.js';

const name = personName('The name');

export function addGroups(command: Command, context: Context): void {
  const groups = command
    .usage('list|set|remove')
    .description('say which doors and hours the groups in a --people file cover');

  groups
    .command('list')
    .description('list the groups')
    .action(async () => {
      const listed = await onPeople(context, (door) => door.groups());
      context.output.event(listed, ...table(listed.groups.map((group) => [group.name, describeGroup(group)])));
    });

  groups
    .command('set')
    .description('make a group, or change what is given')
    .argument('<name>', 'which', name)
    .option('--doors <ids>', 'as A,B, or "all", as a new group has', word('--doors'))
    .option('--hours <text>', 'as "Mon-Fri 18:00-22:00; Sat 10:00-14:00", or "always"', word('--hours'))
    .action(async (name: string, options: { doors?: string; hours?: string }) => {
      const body = { name, ...options, localZone: localZone() };
      const group = await onPeople(context, (door) => door['set-group'](body), createdPeople);
      // The file does not have the leader's own id.
      const text = `${describeUnknown(group)}${'pending' in group ? '' : " The leader's own id is known only while it runs."}`;
      const details = group.unknownDoors ? [{ text, tone: 'warning' } as const] : [];
      await announceChange(context, group, `The group ${group.name} covers ${describeGroup(group)}.`, details);
    });

  groups
    .command('remove')
    .description('remove a group that has no members')
    .argument('<name>', 'which', name)
    .action(async (name: string) => {
      const removed = await onPeople(context, (door) => door['remove-group']({ name }));
      await announceChange(context, removed, `Removed the group ${removed.name}.`);
    });
}
