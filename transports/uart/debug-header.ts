import { realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { WAKE_IT } from '../../lib/protocol/error.js';
import { attempt } from './interference.js';

/** What `/dev/serial0` leads to where it is the pins, as on every Pi before the 5. */
const PINS = ['ttyAMA0', 'ttyS0'];
const DEBUG_HEADER = ['serial0', 'ttyAMA10'];

/** Advice for a silent port that may be a Raspberry Pi 5's debug header, where nobody has wired a module. */
export function debugHeader(path: string): string | undefined {
  const names = [path, attempt(() => realpathSync(path)) ?? path].map((one) => basename(one));
  if (names.some((name) => PINS.includes(name)) || !names.some((name) => DEBUG_HEADER.includes(name))) return undefined;
  return (
    `On a Raspberry Pi 5, ${path} is the debug header. Pins 8 and 10 are /dev/ttyAMA0, which needs \`dtoverlay=uart0-pi5\` in /boot/firmware/config.txt. ` +
    `If this is the right port, check the wiring, the power, the baud rate and the address. ${WAKE_IT}`
  );
}
