import type { Command, Option } from 'commander';
import { badUsage, unknownWord } from './usage-error.js';

/** Known before parsing, so that bad usage is reported as JSON too. */
export function wantsJson(argv: readonly string[]): boolean {
  return argv.slice(0, endOfFlags(argv)).includes('--json');
}

/** Commander gives `--usb` whatever word follows it. Only ids may be taken, so a bare `--usb` gets an empty value. */
export function pinUsbValue(argv: readonly string[]): string[] {
  const end = endOfFlags(argv);
  return argv.map((word, i) => (word === '--usb' && i < end && !/^\w*:\w*$/.test(argv[i + 1] ?? '') ? '--usb=' : word));
}

/** The first word that is not one of `flags` or a flag's value. It names the command, unless it is a slip or `--help`. */
export function firstOperand([word = '', ...rest]: readonly string[], flags: readonly Option[]): string {
  const flag = flags.find(({ long, short }) => word === short || word.split('=')[0] === long);
  if (!flag) return word;
  const takesNext = (flag.required || flag.optional) && !word.includes('=');
  return firstOperand(rest.slice(takesNext ? 1 : 0), flags);
}

/**
 * Commander reads `-Val` as `-V -al` wherever it stands, and takes a flag for the value that was forgotten before it.
 * Either would do something that nobody asked for, and report success.
 */
export function refuseMisreadDashes(argv: readonly string[], program: Command): void {
  const takesValue = (flags: readonly Option[], word: string): boolean =>
    flags.some(({ long, required }) => required && long === word);
  const startsAsFlag = (word: string): boolean => program.options.some(({ short }) => short && word.startsWith(short));
  const flags = flagsOf(program);
  for (let i = 0; i < endOfFlags(argv); i++) {
    const [word = '', next = ''] = argv.slice(i);
    if (takesValue(flags, word)) {
      // The program's flags are picked out of the line before a command's flags get their values.
      const isLost = !takesValue(program.options, word) && (next === '-h' || startsAsFlag(next));
      if (isLost || next.startsWith('--'))
        throw badUsage(`${word} needs a value.`, `Join a value that starts with a dash to its flag: ${word}=-Val.`);
      i++;
    } else if (word.length > 2 && startsAsFlag(word)) throw unknownWord('option', word);
  }
}

function flagsOf({ options, commands }: Command): Option[] {
  return [...options, ...commands.flatMap(flagsOf)];
}

function endOfFlags(argv: readonly string[]): number {
  return argv.includes('--') ? argv.indexOf('--') : argv.length;
}
