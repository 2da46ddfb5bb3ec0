import * as E from '#either';
import { decodeJsonText } from '../../formats/text.js';
import { SensorError } from '../../protocol/error.js';
import { checkRoster, formatWith, MAX_MARKS, MAX_ROSTER_BYTES } from '../format.js';
import { fingersOf, type Roster } from '../roster.js';

/** The bytes of a roster's file. Throws if that would not open again, since it must never replace one that does. */
export function encode(roster: Roster): Buffer {
  const checked = checkRoster(roster);
  if (E.isLeft(checked)) throw notSaved(checked.left.message);
  const bytes = Buffer.from(formatWith(roster, (template) => Buffer.from(template).toString('hex')));
  // Hex digits are no marks, so most files are too short to need a count.
  const rest = fingersOf(roster.people).reduce((sum, { template }) => sum - 2 * template.length, bytes.length);
  if (bytes.length > MAX_ROSTER_BYTES || (rest > MAX_MARKS && decodeJsonText(bytes, MAX_MARKS) === undefined))
    throw notSaved('The file is larger than a people file may be.');
  return bytes;
}

function notSaved(reason: string): SensorError {
  return new SensorError('invalid-argument', `The change was not saved, since this would follow. ${reason}`);
}
