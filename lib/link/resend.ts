import { equalBytes } from '../protocol/bytes.js';
import * as CODE from '../protocol/codes.js';
import type { Request } from '../protocol/command.js';
import { SensorError } from '../protocol/error.js';
import type { Fault } from './exchange.js';

const MAX_TRIES = 8;
/** An image is up to 288 packets, so on a poor line few tries come through whole. */
const MAX_IMAGE_TRIES = 40;
/** A module that answers the resync each time, and still ignores a command, is not going to change. */
const MAX_SILENCES = 4;

/** This many equal images of an unknown size are the module's own. */
const EQUAL_IMAGES = 3;

/** An upload that did not come whole, or that needs a second read to show that it did. */
export interface Doubtful {
  readonly type: 'broken' | 'unproven';
  readonly data: Uint8Array;
  /** Whether nothing in it points to the line. */
  readonly clean: boolean;
}

/** How the tries of one command have gone so far. */
export interface Tries {
  readonly failures: readonly (Fault | Doubtful)[];
  readonly lastFault?: Fault;
  readonly unproven: readonly Uint8Array[];
  readonly limit?: number;
  /** Whether silence gets as many tries as any other failure. */
  readonly patient?: boolean;
}

export const NO_TRIES: Tries = { failures: [], unproven: [] };

const alikeErrors = new WeakSet<SensorError>();

/** Whether a command was given up after it had failed the same way at every try. */
export function failedAlike(error: SensorError): boolean {
  return alikeErrors.has(error);
}

/** Counts a failed try. Throws if the command must not be sent again. */
export function oneMore(request: Request, tries: Tries, failure: Fault | Doubtful, hasWorked: boolean): Tries {
  const failures = [...tries.failures, failure];
  const { name, resend, upload } = request;
  // A locked module has plainly not run the command.
  if (!resend && failure.type !== 'locked') {
    throw new SensorError('line-fault', `${name} got no clear reply, so it may or may not have been carried out.`, {
      hint: 'Look at what the module holds before you send it again.',
      confirmation: failure.type === 'rejected' ? CODE.packetError : undefined,
      transient: false,
    });
  }

  const limit = tries.limit ?? (upload === 'image' ? MAX_IMAGE_TRIES : MAX_TRIES);
  const alike = failures.every((other) => signature(other) === signature(failure));
  const hopeless =
    alike && failures.length >= (failure.type === 'silence' && !tries.patient ? MAX_SILENCES : MAX_TRIES);
  if (upload === 'image' && !hasWorked && isRepeated(failures.slice(-EQUAL_IMAGES))) throw unknownImage(failure);
  if (hopeless || failures.length >= limit) {
    const error =
      (alike && !hasWorked && blameModule(name, failures)) || explain(name, failure, failures.length, alike);
    if (alike) alikeErrors.add(error);
    throw error;
  }

  if (!('data' in failure)) return { ...tries, failures, lastFault: failure };
  return {
    ...tries,
    failures,
    unproven: failure.type === 'unproven' ? [...tries.unproven, failure.data] : tries.unproven,
  };
}

function isRepeated([first, ...others]: readonly (Fault | Doubtful)[]): boolean {
  const same = (other: Fault | Doubtful): boolean =>
    first?.type === 'broken' && other.type === 'broken' && other.clean && equalBytes(first.data, other.data);
  return others.length === EQUAL_IMAGES - 1 && others.every(same);
}

function unknownImage(failure: Fault | Doubtful): SensorError {
  return new SensorError(
    'unsupported',
    `The module's images have ${signature(failure)} bytes, which fits no known size.`,
    {
      hint: 'Give its width and height, as `model.imageSize`. On UART a byte is two pixels.',
    },
  );
}

/** Equal, clean replies to a command that has never worked are the module speaking, and not the cable. */
function blameModule(name: string, failures: readonly (Fault | Doubtful)[]): SensorError | undefined {
  const [first] = failures;
  if (first?.type === 'rejected') {
    const message = `The module answered ${name} with code 01 every time, as some do for a command that they lack.`;
    return new SensorError('unsupported', message, { confirmation: CODE.packetError });
  }
  if (!first || !('data' in first) || !failures.every((other) => 'clean' in other && other.clean)) return undefined;
  if (first.type === 'unproven') {
    return new SensorError('unsupported', `The module answered ${name} with other bytes every time.`, {
      hint: 'If the transport has to guess the size of a template, set its `templateSize`.',
    });
  }
  return new SensorError(
    'unsupported',
    `The module answered ${name} with ${first.data.length} bytes every time, which is of no use.`,
  );
}

function signature(failure: Fault | Doubtful): string | number {
  return 'data' in failure ? failure.data.length : failure.type;
}

function explain(name: string, last: Fault | Doubtful, count: number, alike: boolean): SensorError {
  if ('data' in last) {
    const message = `${name} did not come whole in ${count} tries; the last had ${last.data.length} bytes.`;
    const hint = 'No two reads agree. If the transport has to guess the size of a template, set its `templateSize`.';
    return new SensorError('line-fault', message, alike && last.type === 'unproven' ? { hint } : {});
  }
  if (alike && last.type === 'silence') {
    return new SensorError('no-response', `The module answers other commands, but not ${name} in ${count} tries.`, {
      hint: 'It may not know this command, or may need longer for it than `timeouts.command` allows.',
    });
  }
  if (alike && last.type === 'rejected') {
    const message = `The module answered ${name} with a packet error ${count} times.`;
    return new SensorError('line-fault', message, { confirmation: CODE.packetError });
  }
  if (alike && last.type === 'locked') {
    return new SensorError('password-required', `The module stays locked for ${name}.`, { confirmation: CODE.locked });
  }
  return new SensorError('line-fault', `${name} got no clear reply in ${count} tries.`);
}
