import type { Command } from 'commander';
import { fstatSync } from 'node:fs';
import { resolve } from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';
import { CSV_HEADER, csvOf } from '../../integrations/log/csv.js';
import { openReader, type Query } from '../../integrations/log/read.js';
import { describe, describeMissing, localTime } from '../../integrations/words/index.js';
import type { Entry, Gap, LogPage } from '../../lib/door/for-adapters.js';
import { fromEnvironment } from '../arguments/environment.js';
import { localZone } from '../arguments/rules.js';
import { badUsage } from '../arguments/usage-error.js';
import { personName, word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { outcomeOf } from '../device/run-flow.js';
import { stateOf, type DoorClient } from '../door/client.js';
import { findDoor, findLeader } from '../door/find.js';
import { mayFindDoor } from '../files/people.js';

interface LogFlags extends Pick<Query, 'person' | 'since' | 'until'> {
  readonly log?: string;
  readonly csv?: true;
}

export function addLog(command: Command, context: Context): void {
  command
    .description("print a door's log, oldest first; with --door, only that door's entries")
    .option('--log <file>', "the log (or R301T_LOG; default: the running door's)", word('--log'))
    .option(
      '--person <name>',
      'only this person, under all their names: a name, id:ID or number:NUMBER',
      personName('--person'),
    )
    .option('--since <when>', 'from 2027-01-31 or "2027-01-31 18:00", in local time', word('--since'))
    .option('--until <when>', 'up to then; a date includes its day', word('--until'))
    .option('--csv', 'print it for a spreadsheet')
    .action((flags: LogFlags) => printLog(context, flags));
}

/** Prints a page at a time, so a log of any size takes the same memory. */
async function printLog(context: Context, { log, csv, ...filters }: LogFlags): Promise<void> {
  const { flags, output, signal } = context;
  if (csv && flags().json) throw badUsage('--csv and --json cannot be used together.');
  const read = await readerOf(context, log ?? fromEnvironment('R301T_LOG', word));
  const query = { ...filters, door: flags().door, timeZone: (filters.since ?? filters.until) && localZone() };
  let page = await read(query);
  // Excel needs the byte-order mark to read accents, and a program behind a pipe would trip over it.
  if (csv) await output.bulk([], () => [fstatSync(1).isFile() ? `\ufeff${CSV_HEADER}` : CSV_HEADER]);
  let [count, damaged] = [0, 0];
  for (;;) {
    const { entries, next } = page;
    count += entries.length;
    damaged += entries.filter(({ what }) => what === 'damaged').length;
    await output.bulk(
      entries.map((entry) => ({ type: 'entry', ...entry })),
      () =>
        csv ? csvLines(entries) : entries.map((entry) => `${localTime(entry.time)}  ${entry.door}  ${describe(entry)}`),
    );
    if (next === undefined) break;
    await breathe();
    signal.throwIfAborted();
    page = await read({ ...query, after: next });
  }
  output.event({ type: 'log', count, missing: page.missing });
  if (count === 0 && !csv) output.note(page.missing ? 'The log has no such entries.' : 'There are no such entries.');
  const warnings = [
    ...describeMissing(page, localTime),
    ...(damaged > 0 ? [`Entries that are damaged: ${damaged}.`] : []),
  ];
  output.aside(...warnings.map((text) => ({ text, tone: 'warning' }) as const));
}

async function readerOf(
  context: Context,
  path: string | undefined,
): Promise<(query: Query) => LogPage | Promise<LogPage>> {
  // A leader has the entries of other doors too.
  const flags = context.flags();
  const find = async (): Promise<DoorClient | undefined> =>
    mayFindDoor(flags) ? ((await findDoor(flags, false)) ?? (await findLeader(flags))) : undefined;
  if (path !== undefined) return openReader(path, await gapsAt(find(), resolve(path)).catch(() => []));
  const door = await find();
  if (!door) throw badUsage('No log was named.', 'Give --log FILE, or set R301T_LOG.');
  return (body) => outcomeOf(context, door.requests.log(body));
}

/** A door that cannot write its log cannot write that into it either. */
async function gapsAt(found: Promise<DoorClient | undefined>, path: string): Promise<Gap[]> {
  const door = await found;
  const problems = door ? (await stateOf(door)).problems : [];
  const hasFailed = problems.some(({ code, message }) => code === 'log-failed' && message.includes(path));
  return hasFailed ? [{ door: door?.id ?? '', why: 'log-failed' }] : [];
}

/** A name with a line break in it makes more than one line. */
function csvLines(entries: readonly Entry[]): string[] {
  return csvOf(entries, localTime).split('\n').slice(0, -1);
}
