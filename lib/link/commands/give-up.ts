import { equalBytes } from '../../protocol/bytes.js';
import * as CODE from '../../protocol/codes.js';
import type { Request } from '../../protocol/command.js';
import { SensorError } from '../../protocol/error.js';
import type { Fault } from '../exchange/reception.js';
import { TRIES } from '../limits.js';
import { MAY_BE_SLOW } from '../session/no-contact.js';
import type { Support } from '../session/support.js';

/** An upload that did not come whole, or that needs a second read to show that it did. */
interface BadUpload {
  readonly type: 'broken' | 'unproven';
  readonly data: Uint8Array;
  /** Whether nothing in it points to the line. */
  readonly clean: boolean;
}

/** Why one try of a command gave no answer that can be trusted. */
export type Failure = Fault | BadUpload;

/** A command that is not going to be sent again. */
export class GaveUp {
  constructor(
    readonly error: SensorError,
    /** Whether it failed in the same way try after try. */
    readonly steady = false,
  ) {}
}

const SET_THE_SIZE = 'If the transport has to guess the size of a template, set its `templateSize`.';
const CHECK_THE_REPLY = 'If the command is your own, check its `reply`.';
const SAME_LOSS =
  'Every try failed alike. The module may misstate the length of its packets, or the adapter may need a smaller packet size.';

/** Decides, after the failure `last`, whether a command has had enough tries. `failures` are all of them. */
export function giveUp(
  request: Request,
  failures: readonly Failure[],
  last: Failure,
  support: Support,
  limit: number = request.upload === 'image' ? TRIES.imageUpload : TRIES.command,
): GaveUp | undefined {
  const { name, opcode, resend, upload, matches } = request;
  // A locked module has plainly not run the command.
  if (!resend && last.type !== 'locked') return new GaveUp(unclear(request, last));

  const hasWorked = support.hasWorked(opcode);
  if (upload === 'image' && !hasWorked && isRepeated(failures.slice(-TRIES.agreement), last))
    return new GaveUp(unknownImage(last));
  const enough = Math.min(limit, last.type === 'silence' && !support.lossy ? TRIES.silence : TRIES.command);
  // Many images in a row can each lack one packet, and so have the same length.
  const recent = upload === 'image' ? failures : failures.slice(-enough);
  const steady = recent.length >= enough && recent.every((other) => signature(other) === signature(last));
  if (!steady && failures.length < limit) return undefined;
  // A module may refuse to search at one time, and not at another.
  const own = steady && (!hasWorked || matches) && blameModule(name, recent, last);
  return new GaveUp(own || blameLine(request, last, failures.length, steady), steady);
}

function signature(failure: Failure): string | number {
  return 'data' in failure ? failure.data.length : failure.type;
}

function isRepeated(recent: readonly Failure[], last: Failure): boolean {
  const same = (other: Failure): boolean =>
    last.type === 'broken' && other.type === 'broken' && other.clean && equalBytes(last.data, other.data);
  return recent.length === TRIES.agreement && recent.every(same);
}

/** A sentence with both sizes, if a reply had the wrong one. */
function misfit({ reply }: Request, last: Failure): string {
  if ('data' in last || last.oddSize === undefined) return '';
  return ` A reply had ${last.oddSize} bytes after its code, and ${reply.size} were expected.`;
}

function unclear(request: Request, last: Failure): SensorError {
  const sizes = misfit(request, last);
  return new SensorError(
    'line-fault',
    `${request.name} got no clear reply, so it may or may not have been carried out.${sizes}`,
    {
      hint: `Look at what the module holds before you send it again.${sizes && ` ${CHECK_THE_REPLY}`}`,
      confirmation: last.type === 'rejected' ? CODE.packetError : undefined,
      transient: false,
    },
  );
}

function unknownImage(last: Failure): SensorError {
  const hint = 'Give its width and height, as `model.imageSize`. On UART a byte is two pixels.';
  const message = `The module's images have ${signature(last)} bytes, which fits no known size.`;
  return new SensorError('unsupported', message, { hint });
}

/** Equal, clean replies are the module speaking, and not the cable. */
function blameModule(name: string, recent: readonly Failure[], last: Failure): SensorError | undefined {
  const answered = `The module answered ${name} with`;
  if (last.type === 'rejected') {
    const message = `${answered} code 01 every time, as some do for a command that they lack or will not run now.`;
    return new SensorError('unsupported', message, { confirmation: CODE.packetError });
  }
  if (!recent.every((other) => 'clean' in other && other.clean)) return undefined;
  return last.type === 'unproven'
    ? new SensorError('unsupported', `${answered} other bytes every time.`, { hint: SET_THE_SIZE })
    : new SensorError('unsupported', `${answered} ${signature(last)} bytes every time, which is of no use.`);
}

function blameLine(request: Request, last: Failure, count: number, steady: boolean): SensorError {
  const { name } = request;
  const kind = steady && last.type;
  if ('data' in last) {
    const message = `${name} did not come whole in ${count} tries; the last had ${last.data.length} bytes.`;
    const hint = kind === 'unproven' ? `No two reads agree. ${SET_THE_SIZE}` : kind ? SAME_LOSS : undefined;
    return new SensorError('line-fault', message, { hint });
  }
  if (kind === 'silence') {
    const message = `The module answers other commands, but not ${name} in ${count} tries.`;
    return new SensorError('no-response', message, { hint: `It may not know this command. ${MAY_BE_SLOW}` });
  }
  if (kind === 'locked')
    return new SensorError('password-required', `The module stays locked for ${name}.`, { confirmation: CODE.locked });
  const confirmation = kind === 'rejected' ? CODE.packetError : undefined;
  const got = confirmation ? 'a packet error at each of' : 'no clear reply in';
  const sizes = misfit(request, last);
  const hint = steady && sizes ? CHECK_THE_REPLY : undefined;
  return new SensorError('line-fault', `${name} got ${got} ${count} tries.${sizes}`, { confirmation, hint });
}
