import * as E from '#either';
import { countOf } from '../../formats/text.js';
import { SensorError } from '../../protocol/error.js';
import { checkRoster, formatWith, MAX_MARKS, MAX_ROSTER_BYTES } from '../format.js';
import type { Roster } from '../roster.js';
import type { Steps } from '../steps.js';

/** The bytes of a roster's file. Throws if that would not open again, since it must never replace one that does. */
export function* encode(roster: Roster): Steps<Buffer> {
  const checked = yield* checkRoster(roster);
  if (E.isLeft(checked)) throw notSaved(checked.left.message);
  let marks = 0;
  const keep = (text: string): Buffer => {
    marks += countOf(text, /[[{,]/g);
    return Buffer.from(text);
  };
  const bytes = Buffer.concat(yield* formatWith(roster, (template) => Buffer.from(template).toString('hex'), keep));
  if (bytes.length > MAX_ROSTER_BYTES || marks > MAX_MARKS)
    throw notSaved('The file is larger than a people file may be.');
  return bytes;
}

function notSaved(reason: string): SensorError {
  return new SensorError('invalid-argument', `The change was not saved, since this would follow. ${reason}`);
}
