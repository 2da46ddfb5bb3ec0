import type { TraceEvent } from '../../lib/link/line/trace.js';
import { fromHex } from '../../lib/protocol/bytes.js';
import { DEFAULT_ADDRESS } from '../../lib/protocol/packet.js';
import { ROWS } from './describe.js';
import { NOTHING } from './pieces.js';
import type { Damage, Seen } from './traffic.js';

const TYPES = ['command', 'reply', 'data', 'end', 'damaged', 'noise'] as const;
/** Whatever has passed the line on may have put a stamp of its own in front. */
const LINE = /(?<![\d.])(\d{1,10}\.\d{3}) +([<>]) +(command|reply|data|end|damaged|noise) +(\S.{0,200})/;

/** The events in the text that `--trace` prints. Other lines are left out. */
export function eventsIn(lines: readonly string[]): Omit<TraceEvent, 'size'>[] {
  return lines.flatMap((line) => {
    const [, seconds, arrow, word, text = ''] = LINE.exec(line) ?? [];
    const type = TYPES.find((one) => one === word);
    const time = Math.round(Number(seconds) * 1000);
    return type ? { time, direction: arrow === '>' ? 'sent' : 'received', type, text: text.trim() } : [];
  });
}

/** Reads back what a trace has put into words. */
export function traced({ time, direction, type, text }: Omit<TraceEvent, 'size'>): Seen | Damage {
  if (type === 'damaged') return { type: 'damage', time, text: 'a damaged packet' };
  const count = Number(/(?<!\d)(\d{1,9}) bytes/.exec(text)?.[1] ?? 0);
  if (type === 'noise') return { type: 'damage', time, text: `noise (${count} bytes)` };

  const [words = '', at] = text.split(' @');
  const seen = { type, time, direction, address: at === undefined ? DEFAULT_ADDRESS : parseInt(at, 16) };
  if (type === 'data' || type === 'end') return { ...seen, payload: NOTHING, size: count };

  const [, name = '', tail = ''] = /^(opcode \w+|\S*)(.*)/.exec(words) ?? [];
  const first =
    ROWS.find((row) => row.name === name)?.opcode ?? parseInt(/^(?:opcode )?(\w\w)$/.exec(name)?.[1] ?? '', 16);
  const shown = fromHex(/(?: [\dA-F]{2})*$/.exec(tail)?.[0].replaceAll(' ', '') ?? '');
  // A command of the user's own is traced by its name alone, so its opcode is not known.
  const payload = Number.isNaN(first) ? NOTHING : Uint8Array.of(first, ...shown);
  return { ...seen, payload, size: 1 + shown.length + count, name: type === 'command' ? name : undefined };
}
