// The door's own messages speak of flags and options. This advice can be followed from the page, or says whom to ask.

import { isFailure, kindOf } from '../../../lib/door/for-adapters.js';
import { isLost } from './api.js';

const { meaning, advice } = kindOf({ code: 'disconnected' });
export const NO_READER = `${meaning} ${advice}`;

const REMEDIES = new Map([
  ['name-taken', 'If they are two people, tell them apart, as by a surname.'],
  ['already-enrolled', 'Use another finger, or remove that finger first to enroll it anew.'],
  ['finger-timeout', 'Try again once the person is at the reader.'],
  ['bad-scan', 'Wipe the glass, or try another finger.'],
  ['library-full', 'Remove someone who has left.'],
  ['invalid-file', 'Show this to whoever set up the door.'],
  ['late', 'Try again if it is still wanted.'],
  ['overtaken', 'Try again if it is still wanted.'],
  ['busy', 'Try again in a moment.'],
]);

/** The page's words for a request's fields. */
const FIELDS = new Map([
  ['name', 'The name'],
  ['newName', 'The name'],
  ['number', 'The number'],
  ['label', 'The name of the finger'],
  ['since', 'From'],
  ['until', 'Until'],
]);

/** Whether a request failed only because the door or its reader was away, which is old news once they are back. */
export function isOutage(error: unknown): boolean {
  return isFailure(error) && kindOf(error).outage === true;
}

/** Why a request failed, and what to do about it. */
export function explain(error: unknown): string {
  if (isLost(error)) return 'The door did not answer. If you were changing something, look whether it was changed.';
  if (isOutage(error)) return NO_READER;
  if (!isFailure(error)) return error instanceof Error ? error.message : String(error);
  const message = error.message.replace(/`([\w.]+)`/g, (_, field: string) => FIELDS.get(field) ?? `“${field}”`);
  return `${message.replace(', or null', '')} ${REMEDIES.get(error.code) ?? ''}`.trim();
}
