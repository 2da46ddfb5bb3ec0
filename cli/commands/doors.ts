import type { Command } from 'commander';
import { word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { onPeople } from '../door/ask.js';
import { table } from '../output/text.js';

export function addDoors(command: Command, context: Context): void {
  const { output } = context;
  const doors = command
    .usage('[forget ID]')
    .description("list the doors that a leader's --people file has reached, their health, and which are behind")
    .action(async () => {
      const listed = await onPeople(context, (door) => door.doors());
      const rows = listed.doors.map(({ door, revision, why, ...row }) => {
        const since = new Map(Object.entries(listed.offlineSince ?? {})).get(door);
        // A leader of an earlier release gives neither.
        const { health = 'unknown', problems = [] } = row as Partial<typeof row>;
        const codes = problems.map(({ code }) => code).join(', ');
        const details = [
          why ?? 'in step',
          revision !== null && `revision ${revision}`,
          since && `offline since ${new Date(since).toLocaleString('sv')}`,
          `health ${health}${codes && ` (${codes})`}`,
        ];
        return [door, details.filter(Boolean).join(', ')] as const;
      });
      output.event(listed, ...(rows.length === 0 ? ['No other door is known.'] : table(rows)));
    });

  doors
    .command('forget')
    .description('stop waiting for a door that is gone for good')
    .argument('<id>', 'which', word('The id'))
    .action(async (door: string) => {
      const forgotten = await onPeople(context, (leader) => leader['forget-door']({ door }));
      output.event(forgotten, `Forgot door ${door}. If it still runs, it keeps the people that it has.`);
    });
}
