import type { Command } from 'commander';
import { failureOf as plainFailureOf, isFailure, type Failure } from '../lib/door/for-adapters.js';
import { SensorError, type SensorErrorCode } from '../lib/index.js';

/** An end that is no `SensorError`, as when the person ended the command. */
export class Stopped extends Error implements Failure {
  constructor(
    readonly code: 'interrupted' | 'declined',
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

/** The library's hints speak of options. These are the flags that they mean. */
const REMEDIES: Partial<Record<SensorErrorCode, readonly string[]>> = {
  'no-response': ['--baud', '--address'],
  'password-required': ['--password'],
  'wrong-password': ['--password'],
  'wrong-sensor': ['--pairing'],
  'finger-timeout': ['--timeout'],
  'slot-occupied': ['--slot', '--overwrite'],
  'already-enrolled': ['--allow-duplicate'],
  'damaged-slot': ['--skip-damaged', '--slot'],
  'page-occupied': ['--page', '--overwrite', '--offset'],
};

const NOT_BY_NAME = ['--allow-duplicate', '--overwrite'];

const VARIABLES = new Map([
  ['--password', '--password or R301T_PASSWORD'],
  ['--pairing', '--pairing or R301T_PAIRING'],
]);

/** The options that the library's errors name, and that are spelt differently here. */
const OPTION_FLAGS = new Map([
  ['`serialNumber`', '--usb-serial'],
  ['`location`', '--usb-location'],
  ['`imageSize`', '--image-size'],
  ['`model.imageSize`', '--image-size'],
  ['`siteKey`', 'R301T_SITE_KEY'],
  ['`label`', '--label'],
  ['`yes`', '--yes'],
  ['`nth`', '--nth'],
  ['`dates`', '--dates'],
  ['`encoding`', '--encoding'],
  ['`door`', '--door'],
  ['`model`', '--model'],
  ['`timeouts.command`', '--reply-timeout'],
  ['`templateSize`', '--template-size'],
]);

export function failureOf(error: unknown, command: Command): Failure {
  if (error instanceof SensorError) {
    const { code } = error;
    const [message, hint] = [withFlagNames(error.message), withFlagNames(error.hint)];
    const byName = command.getOptionValue('name') !== undefined;
    const flags = (REMEDIES[code] ?? []).filter(
      (flag) => takes(command, flag) && !(byName && NOT_BY_NAME.includes(flag)),
    );
    const named = flags.map((flag) => VARIABLES.get(flag) ?? flag);
    return { code, message, hint: flags.length === 0 ? hint : `${hint} See ${named.join(' and ')}.` };
  }
  if (isFailure(error)) return plainFailureOf(error);
  return {
    code: 'internal',
    message: `Something unforeseen went wrong: ${String(error)}`,
    hint: 'This is a bug. Please report it, with the output of --trace.',
  };
}

/** The code of a failed system call, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

function withFlagNames(text: string): string {
  return text.replace(/ In a request, .*/, '').replace(/`[\w.]+`/g, (option) => OPTION_FLAGS.get(option) ?? option);
}

function takes(command: Command | null, flag: string): boolean {
  return command !== null && (command.options.some(({ long }) => long === flag) || takes(command.parent, flag));
}
