import type { Command } from 'commander';
import { oneOf, word } from '../arguments/values.js';
import type { Context } from '../context.js';

const lists = (): Promise<typeof import('../files/member-list.js')> => import('../files/member-list.js');

/** The subcommands of `people` that read and write a member list. */
export function addMembers(people: Command, context: Context): void {
  people
    .command('import')
    .description('add and change people from a CSV file; it removes nobody')
    .argument('<file>', 'with the columns name, and any of id, groups, from, until and suspended', word('The file'))
    .option('--dry-run', 'show what would change, and save nothing')
    .option('--dates <order>', 'dmy or mdy, for dates such as 03/04/2027', oneOf('--dates', ['dmy', 'mdy']))
    .option('--encoding <name>', "the file's code page, such as windows-1250, if it is misread", word('--encoding'))
    .action(async (path: string, flags: object) => (await lists()).importList(context, path, flags));

  people
    .command('export')
    .description('write everyone and their rules to a CSV file, with no fingerprints')
    .argument('<file>', 'where to write it', word('The file'))
    .option('--overwrite', 'replace the file if it exists')
    .action(async (path: string, flags: { overwrite?: true }) => (await lists()).exportList(context, path, flags));
}
