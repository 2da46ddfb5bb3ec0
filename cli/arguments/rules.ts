import { Option, type Command } from 'commander';
import type { NumberOption, RuleOptions } from '../../lib/people/index.js';
import { word } from './values.js';

export interface RuleFlags {
  readonly number?: string;
  readonly groups?: string;
  readonly from?: string;
  readonly until?: string;
  readonly suspend?: true;
  readonly resume?: true;
}

export function withRuleFlags(command: Command): Command {
  return command
    .option('--number <text>', 'your own key for them, such as a member number, or "none"', word('--number', 64))
    .option('--groups <names>', 'their groups, as A,B, or "none"', word('--groups'))
    .option('--from <when>', 'when their access begins, as 2027-01-31 [18:00], or "none"', word('--from'))
    .option('--until <when>', 'when it ends; a date includes its day', word('--until'))
    .addOption(new Option('--suspend', 'keep them out, and keep their fingers').conflicts('resume'))
    .option('--resume', 'end a suspension');
}

/** The flags as options. Those that are not about rules stay as they are. */
export function withRuleOptions<T extends RuleFlags>({
  suspend,
  resume,
  number,
  ...flags
}: T): Omit<T, 'suspend' | 'resume' | 'number'> & RuleOptions & NumberOption {
  return {
    ...flags,
    ...(number !== undefined && { number: number.trim().toLowerCase() === 'none' ? null : number }),
    ...((suspend ?? resume) && { suspended: suspend === true }),
    ...((flags.from ?? flags.until) !== undefined && { localZone: localZone() }),
  };
}

/** That of whoever gives the command, which a door that runs as a service may not share. */
export function localZone(): string | undefined {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  return timeZone === 'Etc/Unknown' ? undefined : timeZone;
}
