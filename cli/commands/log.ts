import type { Command } from 'commander';
import { personName, word } from '../arguments/values.js';
import type { Context } from '../context.js';
import type { LogFlags } from '../door/print-log.js';

export function addLog(command: Command, context: Context): void {
  command
    .description("print a door's log, oldest first; with --door, only that door's entries")
    .option('--log <file>', "the log (or R301T_LOG; default: the running door's)", word('--log'))
    .option('--person <name>', 'only this person, also under other names that they had', personName('--person'))
    .option('--since <when>', 'from 2027-01-31 or "2027-01-31 18:00", in local time', word('--since'))
    .option('--until <when>', 'up to then; a date includes its day', word('--until'))
    .option('--csv', 'print it for a spreadsheet')
    .action(async (flags: LogFlags) => (await import('../door/print-log.js')).printLog(context, flags));
}
