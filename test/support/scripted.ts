import { of, Subject } from 'rxjs';
import { createSensor } from '../../lib/index.js';
import { clock } from './rig.js';

export const bytes = (hex) => new Uint8Array(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
export const hexOf = (data) => Buffer.from(data).toString('hex');

/** A packet in hex, made without the library's encoder. */
export function packet(identifier, payload, address = 'ffffffff') {
  const content = payload.replaceAll(' ', '');
  const word = (value) => value.toString(16).padStart(4, '0');
  const summed = identifier + word(content.length / 2 + 2) + content;
  return `ef01${address}${summed}${word(bytes(summed).reduce((sum, byte) => sum + byte, 0) % 0x10000)}`;
}

export const reply = (payload) => packet('07', payload);
export const OK = 'ef01ffffffff07000300000a';
/** An R503's: 200 slots, 128-byte packets and 57600 baud. */
export const PARAMETERS = 'ef01ffffffff070013000004000000c80003ffffffff0002000604ed';

/**
 * A sensor on a module that says what the test tells it to. `script` holds answers by opcode. They are used in turn,
 * and the last is kept. An answer is hex that comes after 5 ms, or a list of `[ms, hex]`.
 */
export function scripted(script, connectionOptions = {}) {
  const time = clock();
  const answers = structuredClone({ '0f': [PARAMETERS], ...script });
  const written = [];
  const bytes$ = new Subject();
  const say = (hex) => bytes$.next(bytes(hex));
  const write = (data) => {
    const hex = hexOf(data);
    written.push(hex);
    const queue = hex.slice(12, 14) === '01' ? answers[hex.slice(18, 20)] : undefined;
    const answer = (queue?.length > 1 ? queue.shift() : queue?.[0]) ?? [];
    for (const [ms, piece] of typeof answer === 'string' ? [[5, answer]] : answer) time.at(ms, () => say(piece));
    return [];
  };
  const connection = { bytes$, imageDepth: 4, write, close: () => [], ...connectionOptions };
  const sensor = createSensor({ name: 'script', scheduler: time.scheduler, open: () => of(connection) });
  const opcodes = () => written.filter((hex) => hex.slice(12, 14) === '01').map((hex) => hex.slice(18, 20));
  return { ...time, sensor, written, opcodes, say };
}
