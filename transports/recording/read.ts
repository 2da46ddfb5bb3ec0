import * as t from 'io-ts';
import { decodeJsonText, decodeText } from '../../lib/formats/text.js';
import { SensorError } from '../../lib/protocol/error.js';
import { FORMAT, isEntry, MAX_RECORDING_BYTES, VERSION, type Entry } from './format.js';

/** A recording or a self-test report: its text, its file's bytes, or its lines as text or as parsed objects. */
export type Recording = string | Uint8Array | readonly (string | object)[];

/** An entry, and the number of its line. */
export type Numbered = Entry & { readonly line: number };

/** An honest line has a dozen values, and a line that has far more would only stall the parser. */
const MOST_VALUES_IN_A_LINE = 1000;
const MOST_VALUES_IN_A_REPORT = 1_000_000;
const SHORT_LINE = 2 * MOST_VALUES_IN_A_LINE;

/** More than the largest recording can have. */
const MOST_LINES = 1_500_000;
const MAKE_ONE = 'Make one with `--record FILE`, and keep its first line.';

const Header = t.intersection([
  t.type({ format: t.literal(FORMAT) }),
  t.partial({ version: t.unknown, started: t.string }),
]);
const Report = t.type({ format: t.literal('r301t-report'), recording: t.UnknownArray });

export function damaged(message: string, hint?: string): SensorError {
  return new SensorError('invalid-file', message, { hint });
}

/** The text of a file, within the limit. */
export function textOf(file: string | Uint8Array): string {
  if (file.length > MAX_RECORDING_BYTES)
    throw damaged(`The recording is larger than the limit of ${MAX_RECORDING_BYTES / 2 ** 20} MiB.`);
  return decodeText(file);
}

export function linesIn(text: string): string[] {
  const lines = text.split(/\r\n?|\n/, MOST_LINES + 1);
  if (lines.length > MOST_LINES) throw damaged(`The file has over ${MOST_LINES} lines.`);
  return lines;
}

/** Every entry of a recording. Throws `invalid-file` at a line that is damaged, but takes the last for a gap that a kill has left. */
export function* entriesOf(recording: Recording): Generator<Numbered> {
  const lines = linesOf(recording);
  const last = lines.findLastIndex((line) => !isEmpty(line));
  let before: Entry | undefined;
  for (const [i, line] of lines.entries()) {
    if (isEmpty(line)) continue;
    const value = parsed(line);
    if (!before && !Header.is(value)) break;
    before = before && value === undefined && i === last ? { time: before.time, type: 'gap' } : entryOf(value, i + 1);
    yield Object.assign(typeof line === 'string' ? before : { ...before }, { line: i + 1 });
  }
  if (!before)
    throw damaged(`This is not a recording: it does not start with a line whose \`format\` is "${FORMAT}".`, MAKE_ONE);
}

/** What one line says. A header may come again, where a door was restarted. */
export function entryOf(value: unknown, line: number): Entry {
  if (isEntry(value)) return value;
  if (!Header.is(value)) {
    const fault = value === undefined ? 'it is not JSON' : 'a field is missing or wrong';
    throw damaged(`Line ${line} of the recording is damaged: ${fault}.`);
  }
  if (value.version === VERSION) return { time: 0, type: 'start', started: value.started };
  throw typeof value.version === 'number' && value.version > VERSION
    ? damaged(`The recording has version ${value.version}, and this release reads ${VERSION}.`, 'Update r301t.')
    : damaged(`Line ${line} of the recording is damaged: it has no valid version.`);
}

/** A line as a value, or nothing if it is not JSON. */
export function parsed(line: unknown, most = MOST_VALUES_IN_A_LINE): unknown {
  if (typeof line !== 'string') return line;
  try {
    return JSON.parse(line.length < SHORT_LINE ? line : (decodeJsonText(line, most) ?? ''));
  } catch {
    return undefined;
  }
}

export function isEmpty(line: unknown): boolean {
  // A power cut can leave zeros at the end of a file, and people paste one between fences.
  return typeof line === 'string' && /^(?:```\w*)?[\s\0]*$/.test(line);
}

function linesOf(recording: Recording): readonly unknown[] {
  if (Array.isArray(recording)) return recording;
  if (typeof recording !== 'string' && !(recording instanceof Uint8Array))
    throw new SensorError('invalid-argument', 'A recording must be text, bytes or an array of lines.');
  const text = textOf(recording);
  if (!/"format"\s*:\s*"r301t-report"/.test(text)) return linesIn(text);
  const report = parsed(text, MOST_VALUES_IN_A_REPORT);
  if (!Report.is(report)) throw damaged('The report is damaged, too large, or holds no recording.');
  return report.recording;
}
