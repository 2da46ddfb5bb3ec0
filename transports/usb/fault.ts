import { messageOf } from '../../lib/protocol/error.js';

/** A transfer that failed on a device that is still there. Any other error means that the device is lost. */
export class Fault extends Error {
  constructor(readonly kind: 'stall' | 'timeout' | 'garbled') {
    super(`USB transfer fault: ${kind}`);
  }
}

export function isFault(error: unknown, kind?: Fault['kind']): boolean {
  return error instanceof Fault && (kind === undefined || error.kind === kind);
}

/** For `catch`: lets a fault pass, but not the loss of the device. */
export function ignoreFault(error: unknown): undefined {
  if (!isFault(error)) throw error;
  return undefined;
}

/** The `usb` package gives every failure one code, so only the message tells them apart. */
export function classify(error: unknown): unknown {
  const message = messageOf(error);
  if (/stall/i.test(message)) return new Fault('stall');
  if (/cancell?ed|timed?[ _]?out/i.test(message)) return new Fault('timeout');
  return error;
}
