import type { Request } from '../protocol/command.js';
import { CODE } from '../protocol/confirmation.js';
import { SensorError } from '../protocol/error.js';
import type { Fault } from './exchange.js';

const MAX_TRIES = 8;
/** An image is up to 288 packets, so on a poor line few tries come through whole. */
const MAX_IMAGE_TRIES = 40;
/** A module that answers the resync each time, and still ignores a command, is not going to change. */
const MAX_SILENCES = 4;

/** An upload that did not come whole, or that needs a second read to show that it did. */
export interface Doubtful {
  readonly type: 'broken' | 'unproven';
  readonly data: Uint8Array;
}

/** How the tries of one command have gone so far. */
export interface Tries {
  readonly failures: readonly (Fault | Doubtful)[];
  readonly lastFault?: Fault;
  readonly unproven: readonly Uint8Array[];
  readonly limit?: number;
}

export const NO_TRIES: Tries = { failures: [], unproven: [] };

/** Counts a failed try. Throws if the command must not be sent again. */
export function oneMore(request: Request, tries: Tries, failure: Fault | Doubtful): Tries {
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
  const hopeless = alike && failures.length >= (failure.type === 'silence' ? MAX_SILENCES : MAX_TRIES);
  if (hopeless || failures.length >= limit) throw explain(name, failure, failures.length, alike);

  if (!('data' in failure)) return { ...tries, failures, lastFault: failure };
  return {
    ...tries,
    failures,
    unproven: failure.type === 'unproven' ? [...tries.unproven, failure.data] : tries.unproven,
  };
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
    const message = `The module answered ${name} with a packet error ${count} times: the line is poor, or it lacks the command.`;
    return new SensorError('line-fault', message, { confirmation: CODE.packetError });
  }
  if (alike && last.type === 'locked') {
    return new SensorError('password-required', `The module stays locked for ${name}.`, { confirmation: CODE.locked });
  }
  return new SensorError('line-fault', `${name} got no clear reply in ${count} tries.`);
}
