import * as t from 'io-ts';
import { concat, concatMap, map, of, type Observable } from 'rxjs';
import type { Sensor, Turn } from '../link/index.js';
import { splitBytes } from '../protocol/bytes.js';
import { integer, rule } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { NOTEPAD_BYTES, PAGE_BYTES } from '../protocol/notepad.js';
import { isPairingRecord } from '../protocol/pairing.js';
import { pairingPage, readPages$, withoutPairing, writeChanges$ } from '../settings/notepad-pages.js';
import { flow$ } from './flow.js';

/** What {@link readNotepad$} takes. */
export interface ReadNotepadOptions {
  /** The first byte. The default is 0. */
  readonly offset?: number | undefined;
  /** How many bytes. The default is the rest of the 512. */
  readonly length?: number | undefined;
}

/** A stretch of the notepad. */
export interface NotepadRead {
  /** Tells this event from the others. */
  readonly type: 'notepad';
  /** Where it starts. */
  readonly offset: number;
  /** The bytes. A pairing secret reads as zeros. */
  readonly data: Uint8Array;
  /** The bytes as UTF-8, up to the first `00` or `FF`. */
  readonly text: string;
}

/** What {@link writeNotepad$} takes. */
export interface WriteNotepadOptions {
  /** Bytes, or text to be written as UTF-8. */
  readonly data: Uint8Array | string;
  /** The first byte. The default is 0. */
  readonly offset?: number | undefined;
}

/** The bytes are in the notepad. */
export interface NotepadWritten {
  /** Tells this event from the others. */
  readonly type: 'notepad-written';
  /** Where they start. */
  readonly offset: number;
  /** How many they are. */
  readonly length: number;
}

const Offset = integer(0, NOTEPAD_BYTES - 1);
const Content = rule(
  `text or a Uint8Array of up to ${NOTEPAD_BYTES} bytes`,
  (value): value is string | Uint8Array =>
    (typeof value === 'string' || value instanceof Uint8Array) && value.length <= NOTEPAD_BYTES,
);

/** Reads from the module's 512 bytes of notepad. Ends with `notepad`. */
export function readNotepad$(sensor: Sensor, options: ReadNotepadOptions = {}): Observable<NotepadRead> {
  const work = (turn: Turn): Observable<NotepadRead> => {
    const { offset = 0, length = NOTEPAD_BYTES - offset } = options;
    const { first, count, start } = pagesOf(offset, length);
    return readPages$(turn, first, count).pipe(
      map((pages) => {
        const data = withoutPairing(pages).slice(start, start + length);
        const end = data.findIndex((byte) => byte === 0x00 || byte === 0xff);
        return {
          type: 'notepad',
          offset,
          data,
          text: new TextDecoder().decode(end < 0 ? data : data.subarray(0, end)),
        };
      }),
    );
  };
  return flow$(sensor, work, options, t.partial({ offset: Offset, length: integer(0, NOTEPAD_BYTES) }));
}

/**
 * Writes to the notepad and leaves the rest of it as it was. Ends with `notepad-written`.
 * If the bytes would touch a pairing secret, it fails with `page-occupied` before it writes any.
 */
export function writeNotepad$(sensor: Sensor, options: WriteNotepadOptions): Observable<NotepadWritten> {
  const work = (turn: Turn): Observable<NotepadWritten> => {
    const { offset = 0, data } = options;
    const bytes = typeof data === 'string' ? new TextEncoder().encode(data) : data;
    const { first, count, start } = pagesOf(offset, bytes.length);
    return readPages$(turn, first, count).pipe(
      concatMap((before) => {
        const guarded = splitBytes(before, PAGE_BYTES).findIndex(isPairingRecord);
        if (guarded >= 0) throw pairingPage(first + guarded);
        const after = before.slice();
        if (count > 0) after.set(bytes, start);
        const written: NotepadWritten = { type: 'notepad-written', offset, length: bytes.length };
        return concat(writeChanges$(turn, first, before, after), of(written));
      }),
    );
  };
  return flow$(sensor, work, options, t.intersection([t.type({ data: Content }), t.partial({ offset: Offset })]));
}

/** The pages that a stretch touches, and where in the first it starts. */
function pagesOf(offset: number, length: number): { first: number; count: number; start: number } {
  if (offset + length > NOTEPAD_BYTES) {
    throw new SensorError(
      'invalid-argument',
      `${length} bytes from offset ${offset} do not fit the notepad's ${NOTEPAD_BYTES}.`,
    );
  }
  const start = offset % PAGE_BYTES;
  return {
    first: (offset - start) / PAGE_BYTES,
    count: length === 0 ? 0 : Math.ceil((start + length) / PAGE_BYTES),
    start,
  };
}
