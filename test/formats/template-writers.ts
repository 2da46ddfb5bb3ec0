// Writes a template as other programs and languages do.
import { inspect } from 'node:util';
import { splitBytes } from '../../lib/protocol/bytes.js';
import { noise } from './samples.js';

export const padded = (byte: number) => byte.toString(16).padStart(2, '0');
export const short = (byte: number) => byte.toString(16).toUpperCase();
const prefixed = (byte: number) => `0x${short(byte)}`;
export const rows = (bytes: Uint8Array, spell: (byte: number) => string, gap: string, end = '\n') =>
  Array.from(bytes, (byte, i) => spell(byte) + (i % 16 === 15 ? end : gap)).join('');
export const hiLink = (bytes: Uint8Array, length = bytes.length) =>
  Uint8Array.of(0x48, 0x4c, 0x4b, 1, 0, 9, length >> 8, length, ...bytes);

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
export const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64');
export const wrap = (text: string, width: number) => text.replace(new RegExp(`.{${width}}`, 'g'), '$&\n');
const stamped = (text: string, stamp: string) => text.replace(/^(?=.)/gm, stamp);
const escaped = (byte: number) =>
  ({ 9: '\\t', 10: '\\n', 13: '\\r', 39: "\\'", 92: '\\\\' })[byte] ??
  (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : `\\x${padded(byte)}`);
export const repr = (bytes: Uint8Array) => `b'${Array.from(bytes, escaped).join('')}'`;

export const FORMS: Record<string, (bytes: Uint8Array) => string> = {
  'a Python list': (b) => `[${b.join(', ')}]\n`,
  'a named bytearray': (b) => `# Zoë's thumb (left\nthumb_1 = bytearray([${b.join(',')}])  # 指纹\n`,
  'a Python 2 list of longs': (b) => `[${b.join('L, ')}L]`,
  'decimal rows': (b) => rows(b, String, ' '),
  'one hex string': (b) => Buffer.from(b).toString('hex'),
  'a named hex string': (b) => `data = "0x${Buffer.from(b).toString('hex').toUpperCase()}"\n`,
  'a wrapped hex string': (b) => rows(b, padded, ''),
  'hex rows': (b) => rows(b, padded, ' '),
  'hex rows with no leading zeros': (b) => rows(b, short, '\t'),
  'hex rows with 0x and commas': (b) => rows(b, prefixed, ', ', ',\n'),
  'hex rows in colour': (b) => rows(b, (byte) => `\x1b[1;32m${padded(byte)}\x1b[0m`, ' '),
  'hex with dashes': (b) => Array.from(b, padded).join('-'),
  'hex with a Ctrl-Z after it': (b) => `${rows(b, padded, ' ')}\x1a`,
  'a C array': (b) =>
    `#include <stdint.h>\n/* slot 3,\n {left} */\nconst uint8_t finger[${b.length}] PROGMEM = {\n${rows(b, prefixed, ', ', ', // row\n')}\n};\nunsigned int finger_len = ${b.length};\n`,
  Base64: (b) => `${base64(b)}\n`,
  'wrapped Base64 between remarks': (b) => `Template\n${wrap(base64(b), 76)}\nAll done.\n`,
  'Base64 for URLs': (b) => Buffer.from(b).toString('base64url'),
  'a data URL': (b) => `data:application/octet-stream;base64,${base64(b)}`,
  "Python's Base64": (b) => `b'${wrap(base64(b), 76).replaceAll('\n', '\\n')}'`,
  "Python's bytes": repr,
  "Python's bytes in parts": (b) => `data = bytearray(${splitBytes(b, 20).map(repr).join('\n  ')})`,
  'a C string in octal': (b) =>
    `char t[] =\n"${rows(b, (byte) => `\\${byte.toString(8).padStart(3, '0')}`, '', '"\n"')}";`,
  "Java's signed bytes": (b) => `[${Int8Array.from(b).join(', ')}]`,
  'a Java array': (b) => `byte[] t = new byte[] {${rows(b, (byte) => `(byte) ${prefixed(byte)}`, ', ', ',\n')}};`,
  "Go's bytes": (b) => `[${b.join(' ')}]`,
  'a Rust array': (b) => `let t = vec![${b.join('u8, ')}u8];`,
  "Node's printed bytes": (b) => inspect(b, { maxArrayLength: null }),
  'JSON with hex': (b) => JSON.stringify({ id: 7, name: 'Ann :)', sha256: hex(noise(32)), template: hex(b) }, null, 2),
  'JSON with Base64': (b) =>
    JSON.stringify([{ url: 'a://b#c', t: base64(b) }])
      .replaceAll('/', '\\/')
      .replaceAll('+', '\\u002B'),
  'JSON with a Buffer': (b) => JSON.stringify({ slot: 3, finger: Buffer.from(b) }),
  'JSON with a Uint8Array': (b) => JSON.stringify({ slot: 3, finger: b }),
  "JSON with Python's bytes": (b) => JSON.stringify({ finger: repr(b) }),
  'hex rows between remarks': (b) =>
    `Ann's template, slot 3 (${b.length} bytes)\n-----\n${rows(b, padded, ' ')}\ndone.`,
  'hex rows after a label': (b) => `Slot 3: ${rows(b, padded, ' ')}`,
  "hex rows with Arduino's times": (b) => stamped(`Template:\n${rows(b, short, ' ')}`, '12:01:07.000 -> '),
  'a hex string with dates': (b) => stamped(rows(b, padded, ''), '[2024-01-05 12:01:07.123] '),
  'hex with colons': (b) => Array.from(b, padded).join(':'),
  'a sketch': (b) =>
    `uint8_t finger[] = {${rows(b, prefixed, ',', ',\n')}};\nvoid setup() {\n${'  digitalWrite(13, 1); delay(50);\n'.repeat(20)}  Serial.println("1) see a://b");\n}\n`,
};
