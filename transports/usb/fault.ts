import { messageOf } from '../../lib/protocol/error.js';

/** A transfer that failed on a device that is still there. Any other error means that the device is lost. */
export class Fault extends Error {
  constructor(readonly kind: 'stall' | 'timeout' | 'garbled' | 'bus') {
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
  if (error instanceof Fault) return error;
  const message = messageOf(error);
  if (/stall/i.test(message)) return new Fault('stall');
  if (/cancell?ed|timed?[ _]?out/i.test(message)) return new Fault('timeout');
  // EPROTO, EILSEQ or EOVERFLOW, as the `usb` package and WebUSB word them: noise on the cable, or an unplug.
  if (/\bfault\b|transfer error has occurred/i.test(message)) return new Fault('bus');
  return error;
}
