import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import { concatBytes, equalBytes, fromHex, toHex } from './bytes.js';
import { SensorError } from './error.js';
import { NOTEPAD_PAGES, PAGE_BYTES } from './notepad.js';

/** "R3PAIR". Every version of the record starts with it, so that any release can tell the page and spare it. */
const MARK = Uint8Array.of(0x52, 0x33, 0x50, 0x41, 0x49, 0x52);
const VERSION = 1;
export const PAIRING_KEY_BYTES = PAGE_BYTES - MARK.length - 1;

/** A notepad page, and the 32 bytes that the paired module holds there: the mark, the version and a random key. */
export interface Pairing {
  readonly page: number;
  readonly record: Uint8Array;
}

export function pairingOf(page: number, key: Uint8Array): Pairing {
  return { page, record: concatBytes([MARK, Uint8Array.of(VERSION), key]) };
}

export function isPairingRecord(content: Uint8Array): boolean {
  return equalBytes(content.subarray(0, MARK.length), MARK);
}

/** The secret that the user keeps: `v1-PAGE-KEY`, with the key in hex. */
export function formatSecret({ page, record }: Pairing): string {
  return `v${VERSION}-${page}-${toHex(record.subarray(-PAIRING_KEY_BYTES))}`;
}

export function parseSecret(secret: string): Either<SensorError, Pairing> {
  const [, page, key] = /^v1-(\d{1,2})-([0-9a-f]{50})$/i.exec(secret.trim()) ?? [];
  return key === undefined || Number(page) >= NOTEPAD_PAGES
    ? E.left(
        new SensorError('invalid-argument', 'The pairing secret is not of the form v1-PAGE-KEY.', {
          hint: 'Give the whole secret, exactly as pairing returned it.',
        }),
      )
    : E.right(pairingOf(Number(page), fromHex(key)));
}
