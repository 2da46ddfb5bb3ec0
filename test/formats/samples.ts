import * as E from '#either';
import { expect } from 'chai';
import { createHash } from 'node:crypto';
import type { SensorError } from '../../lib/protocol/error.js';

/** Arbitrary bytes that depend only on the seed. */
export const noise = (length: number, seed: number | string = 0) =>
  new Uint8Array(createHash('shake256', { outputLength: length }).update(String(seed)).digest());

export const ENCODINGS: Record<string, (text: string) => Uint8Array | string> = {
  'a string': (text) => text,
  'a string with a mark': (text) => `\uFEFF${text}`,
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark and CRLF': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
  'UTF-8 with CR': (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16LE with a mark': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-16BE with a mark': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
};

export function accepted<T>(result: E.Either<SensorError, T>): T {
  if (E.isLeft(result)) throw result.left;
  return result.right;
}

/** The message of a refusal, which must have the code, a hint and nothing that a terminal would obey. */
export function refused(result: E.Either<SensorError, unknown>, code = 'invalid-file'): string {
  if (E.isRight(result)) expect.fail('Expected a refusal');
  expect(result.left.code).to.equal(code);
  expect(result.left.cause).to.equal(undefined);
  expect(result.left.hint).to.match(/^\P{Cc}+$/u);
  // A list's refusal names up to ten lines.
  for (const fault of result.left.message.split(/ (?=Line \d+: )/)) expect(fault).to.match(/^\P{Cc}{1,200}$/u);
  return result.left.message;
}
