import type { Decoded } from '../../transports/recording/decode.js';
import type { Exchange } from '../../transports/recording/index.js';
import type { Line } from './line.js';
import { hex } from './text.js';

const DEFAULT_ADDRESS = 0xffffffff;

/** One line of `decode`, timed in seconds where its source has times. */
export function decodedLine(decoded: Decoded): Line {
  const seconds = decoded.time === undefined ? '' : `${(decoded.time / 1000).toFixed(3).padStart(9)}  `;
  if (decoded.type !== 'exchange') return { text: seconds + portText(decoded), tone: 'quiet' };
  const text = seconds + exchangeText(decoded);
  return decoded.damage.length > 0 ? { text, tone: 'warning' } : text;
}

function exchangeText(exchange: Exchange): string {
  const { name, address = DEFAULT_ADDRESS, args, confirmation, meaning = '', reply, dataSize, took, damage } = exchange;
  const parts = [
    name !== undefined && `${name}${fieldsText(args)}${address === DEFAULT_ADDRESS ? '' : ` @${hex(address, 8)}`}`,
    confirmation !== undefined && `-> ${hex(confirmation, 2).toUpperCase()} ${meaning}${fieldsText(reply)}`,
    dataSize !== undefined && `+ ${dataSize} bytes`,
    took !== undefined && `(${Math.round(took)} ms)`,
    damage.length > 0 && `! ${damage.join('; ')}`,
  ];
  return parts.filter(Boolean).join('  ');
}

function fieldsText(fields: Exchange['args'] = {}): string {
  return Object.entries(fields)
    .map(([name, value]) => ` ${name}=${name === 'address' ? hex(Number(value), 8) : valueText(value)}`)
    .join('');
}

/** Of the status register, the flags that are set. */
function valueText(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value).replaceAll(' ', '');
  const set = Object.entries(value).flatMap(([flag, isSet]) => (isSet ? flag : []));
  return set.join(',') || 'none';
}

function portText(entry: Exclude<Decoded, Exchange>): string {
  switch (entry.type) {
    case 'start':
      return `The recording starts${entry.started === undefined ? '' : ` at ${entry.started}`}.`;
    case 'open':
      return `The port opens${entry.kind ? ` (${entry.kind})` : ''}${entry.baudRate ? ` at ${entry.baudRate} baud` : ''}.`;
    case 'not-opened':
      return `The port does not open: ${entry.error.message}`;
    case 'speed':
      return `The port ${entry.error ? 'cannot change' : 'changes'} to ${entry.baudRate} baud.`;
    case 'touch':
      return `The Touch pin is ${entry.level ? 'high' : 'low'}.`;
    case 'lost':
      return entry.error ? `The port is lost: ${entry.error.message}` : 'The port is lost.';
    case 'close':
      return 'The port closes.';
    case 'gap':
      return 'Part of the recording is missing here.';
  }
}
