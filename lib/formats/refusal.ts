import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import { SensorError } from '../protocol/error.js';
import { limitText, MAX_FILE_BYTES } from './limits.js';

/** What was read from a file, or why it was refused. */
export type Parsed<T> = Either<SensorError, T>;

/** Refuses a file. The message must not quote it: it may hold a fingerprint, or codes that a terminal would obey. */
export function refuse(message: string, hint?: string): Parsed<never> {
  return E.left(new SensorError('invalid-file', message, { hint }));
}

/** Lets a file through unless it is empty or over the limit for its kind. */
export function checkFileSize<T extends Uint8Array | string>(file: T, kind: keyof typeof MAX_FILE_BYTES): Parsed<T> {
  if (file.length === 0) return refuse('The file is empty.');
  if (file.length > MAX_FILE_BYTES[kind]) return refuse(`The file is over ${limitText(kind)}, which no ${kind} needs.`);
  return E.right(file);
}
