import type { Command } from 'commander';
import { realpathSync } from 'node:fs';
import { countsOf, describeImported, listOf } from '../../integrations/words/index.js';
import type { BodyOf, EventOf } from '../../lib/door/for-adapters.js';
import { localZone } from '../arguments/rules.js';
import { oneOf, word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { onPeople } from '../door/ask.js';
import { announceChange } from '../door/confirm.js';
import { createdPeople, peoplePath, requiredPeople } from '../files/people.js';
import { badFile } from '../files/problem.js';
import { readInput } from '../files/read.js';
import { claimOutput } from '../files/write.js';
import type { Line } from '../output/line.js';
import { counted } from '../output/text.js';

/** The subcommands of `people` that read and write a member list. */
export function addMembers(people: Command, context: Context): void {
  people
    .command('import')
    .description('add and change people from a CSV file; it removes nobody')
    .argument('<file>', 'with the columns name, and any of id, groups, from, until and suspended', word('The file'))
    .option('--dry-run', 'show what would change, and save nothing')
    .option('--dates <order>', 'dmy or mdy, for dates such as 03/04/2027', oneOf('--dates', ['dmy', 'mdy']))
    .option('--encoding <name>', "the file's code page, such as windows-1250, if it is misread", word('--encoding'))
    .action((path: string, flags: object) => importList(context, path, flags));

  people
    .command('export')
    .description('write everyone and their rules to a CSV file, with no fingerprints')
    .argument('<file>', 'where to write it', word('The file'))
    .option('--overwrite', 'replace the file if it exists')
    .action((path: string, flags: object) => exportList(context, path, flags));
}

async function importList(context: Context, path: string, given: BodyOf<'import'>): Promise<void> {
  const { output, signal } = context;
  const { MAX_LIST_BYTES, membersAdapter } = await import('../../integrations/members/index.js');
  const file = await readInput(path, MAX_LIST_BYTES, (bytes) => Buffer.from(bytes), signal);
  const body = { ...given, localZone: localZone(), base64: file.toString('base64') };
  const result = await onPeople(context, (door) => door.import(body), createdPeople, membersAdapter);

  const details = [...(given.dryRun ? result.changes.map(describeImported) : []), ...notesOn(result)];
  if (given.dryRun) output.event(result, ...details, `Nothing was saved. There would be ${countsOf(result)}`);
  else await announceChange(context, result, `Imported the list: ${countsOf(result)}`, details);
}

function notesOn({ widened, ignoredColumns, encoding }: EventOf<'import'>): Line[] {
  const notes = [
    ignoredColumns.length > 0 && `Passed over these columns: ${listOf(ignoredColumns)}.`,
    encoding !== undefined && `Read the file as ${encoding}. If the names look wrong, give --encoding.`,
    widened.length > 0 && `Wider access for: ${listOf(widened.map(({ name }) => name))}.`,
  ];
  return notes.flatMap((text) => (text ? { text, tone: 'warning' } : []));
}

async function exportList(context: Context, path: string, options: { overwrite?: true }): Promise<void> {
  const { membersAdapter } = await import('../../integrations/members/index.js');
  const file = await claimOutput(path, options);
  const { csv, ...exported } = await onPeople(context, (door) => door.export(), requiredPeople, membersAdapter);
  const people = peoplePath(context.flags());
  if (file.existed && people !== undefined && realpathSync(people) === realpathSync(path))
    throw badFile(`${path} is the people file, and a list holds no fingerprints.`, 'Choose another name.');
  await file.write(csv);
  context.output.event(exported, {
    text: `Wrote ${counted(exported.count, 'person', 'people')} to ${path}.`,
    tone: 'good',
  });
}
