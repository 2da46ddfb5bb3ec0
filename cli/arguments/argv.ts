/** Known before parsing, so that bad usage is reported as JSON too. */
export function wantsJson(argv: readonly string[]): boolean {
  return argv.slice(0, endOfFlags(argv)).includes('--json');
}

/** Commander gives `--usb` whatever word follows it. Only ids may be taken, so a bare `--usb` gets an empty value. */
export function pinUsbValue(argv: readonly string[]): string[] {
  const end = endOfFlags(argv);
  return argv.map((word, i) => (word === '--usb' && i < end && !/^\w*:\w*$/.test(argv[i + 1] ?? '') ? '--usb=' : word));
}

function endOfFlags(argv: readonly string[]): number {
  return argv.includes('--') ? argv.indexOf('--') : argv.length;
}
