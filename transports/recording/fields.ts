import * as E from '#either';
import * as t from 'io-ts';
import { concatBytes } from '../../lib/protocol/bytes.js';
import { spaced, type Layout } from './describe.js';
import { holdsPassword, LONG } from './secrets.js';
import type { Seen } from './traffic.js';

const UNSHOWN = ['password', 'content', 'data'];
/** The layout of a transfer ends with its data, of which there must be some. */
const SOME_DATA = Uint8Array.of(0);

/** What follows the opcode or the confirmation code. */
export function fieldsOf(packet: Seen, layout: Layout | undefined): Record<string, unknown> {
  const bytes = packet.payload.subarray(1);
  if (bytes.length === 0) return {};
  const read = bytes.length === layout?.size ? layout.decode(concatBytes([bytes, SOME_DATA])) : undefined;
  const values = read && E.isRight(read) && t.UnknownRecord.is(read.right) ? read.right : undefined;
  // The table reads any buffer but the first as the second.
  if (!values || ('buffer' in values && values.buffer !== bytes[0]))
    return bytes.length < LONG && !holdsPassword(packet) ? { bytes: spaced(bytes) } : {};
  return Object.fromEntries(
    Object.entries(values)
      .filter(([name]) => !UNSHOWN.includes(name))
      .map(([name, value]) => [name, value instanceof Uint8Array ? spaced(value) : value]),
  );
}
