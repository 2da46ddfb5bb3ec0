import type { Option } from 'commander';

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

function endOfFlags(argv: readonly string[]): number {
  return argv.includes('--') ? argv.indexOf('--') : argv.length;
}
