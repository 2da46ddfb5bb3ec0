import { isText } from '../../lib/formats/text.js';
import { decoder, type Decoded, type Input } from './decoder.js';
import { bytesOfDump } from './hex-dump.js';
import { cut } from './pieces.js';
import { damaged, entriesOf, linesIn, textOf } from './read.js';
import { eventsIn, traced } from './trace.js';
import { trafficOf } from './traffic.js';

export type { Decoded };

/** Over three minutes of a busy line. Words cost far more to read than the lines of a recording do. */
const MAX_DUMP_BYTES = 4 * 2 ** 20;

/** What a recording, a report, a trace, a hex dump or a raw capture holds. Throws `invalid-file` where it gets no further. */
export function* decode(file: Uint8Array): Generator<Decoded> {
  const step = decoder();
  for (const input of inputsOf(file)) for (const decoded of step(input)) yield withoutData(decoded);
  yield* step('end').map(withoutData);
}

/** A dump may hold real templates, and their size is enough. */
function withoutData(decoded: Decoded): Decoded {
  return decoded.type === 'exchange' && decoded.data ? { ...decoded, data: undefined } : decoded;
}

function inputsOf(file: Uint8Array): Iterable<Input> {
  const text = textOf(file);
  if (text.trim() === '') throw damaged('The file is empty.');
  if (/^\s*\{\s*"|"r301t-re(?:cording|port)"/.test(text)) return entriesOf(text);
  // A web page turns spaces into no-break ones, and a terminal's log may have zeros in it.
  const lines = linesIn(text.replace(/\u00a0/g, ' ').replaceAll('\0', ''));
  const events = eventsIn(lines);
  if (events.length > 0) return events.map(traced);

  if (file.length > MAX_DUMP_BYTES)
    throw damaged(`This is no recording, and is over the limit of ${MAX_DUMP_BYTES / 2 ** 20} MiB for a dump.`);
  const { pieces } = cut(isText(file) ? bytesOfDump(lines) : file, 'end');
  const traffic = pieces.map((piece) => trafficOf(piece));
  if (traffic.some((one) => one.type !== 'damage' || one.text.includes('damaged'))) return traffic;
  throw damaged(
    'This is no recording, report or trace, and no packet is in it.',
    'In a hex dump each packet starts with EF 01. `hexdump` swaps its bytes unless it is given -C.',
  );
}
