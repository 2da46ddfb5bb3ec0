import type { Command } from 'commander';
import { realpathSync } from 'node:fs';
import { countsOf, describeImported, notesOn, passedOver } from '../../integrations/words/index.js';
import { LIST_FIELDS, type BodyOf, type EventOf } from '../../lib/door/for-adapters.js';
import { localZone } from '../arguments/rules.js';
import { badUsage } from '../arguments/usage-error.js';
import { oneOf, repeated, word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { onPeople } from '../door/ask.js';
import { announceChange } from '../door/confirm.js';
import { createdPeople, peoplePath, requiredPeople } from '../files/people.js';
import { badFile } from '../files/problem.js';
import { readInput } from '../files/read.js';
import { claimOutput } from '../files/write.js';
import { counted } from '../output/text.js';

/** The subcommands of `people` that read and write a member list. */
export function addMembers(people: Command, context: Context): void {
  people
    .command('import')
    .description('add and change people from a list in CSV or .xlsx')
    .argument('<file>', 'with a column of names, and any of number, groups, from, until and active', word('The file'))
    .option('--dry-run', 'show what would change, and save nothing')
    .option(
      '--missing <action>',
      'suspend or remove people who are not on the list',
      oneOf('--missing', ['suspend', 'remove']),
    )
    .option('--column <field=title>', `read a column as one of ${LIST_FIELDS.join(', ')}`, repeated(column))
    .option('--ignore <title>', 'do not read this column; both may be repeated', repeated(String))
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

type ImportFlags = BodyOf<'import'> & { readonly column?: readonly (readonly [string, string])[] };

function column(text: string): [string, string] {
  const [, field, title] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (field && title) return [field.trim().toLowerCase(), title];
  throw badUsage('--column needs a field and a title.', 'Write it as --column until="Paid until".');
}

async function importList(context: Context, path: string, { column, ...given }: ImportFlags): Promise<void> {
  const { output, signal } = context;
  const { MAX_LIST_BYTES, membersAdapter } = await import('../../integrations/members/index.js');
  const file = await readInput(path, MAX_LIST_BYTES, (bytes) => Buffer.from(bytes), signal);
  const columns = column && Object.fromEntries(column);
  if (column && column.length > Object.keys(columns ?? {}).length) throw badUsage('--column names a field twice.');
  const yes = given.missing && context.flags().yes;
  const body = { ...given, columns, yes, localZone: localZone(), base64: file.toString('base64') };
  const result = await onPeople(context, (door) => door.import(body), createdPeople, {
    adapter: membersAdapter,
    numbers: true,
  });

  // A door of an earlier release gives neither.
  const { columns: read = [], missing = [] } = result as Partial<EventOf<'import'>>;
  const notes = [
    ...notesOn({ ...result, missing }),
    ...(result.encoding === undefined
      ? []
      : [`Read the file as ${result.encoding}. If the names look wrong, give --encoding.`]),
    ...(result.needsYes ? ['That is over half of the roster, so the import will need --yes.'] : []),
  ];
  output.aside(...notes.map((text) => ({ text, tone: 'warning' }) as const));
  const readings = read.flatMap(({ title, field }) =>
    field && field !== title.toLowerCase() ? `${title} as ${field}` : [],
  );
  const details = [
    ...(readings.length > 0 ? [`Read ${readings.join(', ')}.`] : []),
    ...passedOver(result),
    ...(given.dryRun ? result.changes.map(describeImported) : []),
  ];
  if (given.dryRun) output.event(result, ...details, `Nothing was saved. There would be ${countsOf(result)}`);
  else await announceChange(context, result, `Imported the list: ${countsOf(result)}`, details);
}

async function exportList(context: Context, path: string, options: { overwrite?: true }): Promise<void> {
  const { membersAdapter } = await import('../../integrations/members/index.js');
  const file = await claimOutput(path, options);
  const { csv, ...exported } = await onPeople(context, (door) => door.export(), requiredPeople, {
    adapter: membersAdapter,
    numbers: true,
  });
  const people = peoplePath(context.flags());
  if (file.existed && people !== undefined && realpathSync(people) === realpathSync(path))
    throw badFile(`${path} is the people file, and a list holds no fingerprints.`, 'Choose another name.');
  await file.write(csv);
  context.output.event(exported, {
    text: `Wrote ${counted(exported.count, 'person', 'people')} to ${path}.`,
    tone: 'good',
  });
}
