/** A Search, and its reply: slot 7 with a score of 97. */
export const SEARCH = 'ef01ffffffff0100080401000006a400b8';
export const MATCH = 'ef01ffffffff07000700000700610076';

const rows = (row: (pairs: string[], i: number) => string) =>
  [SEARCH, MATCH].map((hex, i) => row(hex.match(/../g), i)).join('\n');
const bare = (pair: string) => pair.replace(/^0/, '').toUpperCase();

/** Those two packets, as people paste them. */
export const DUMPS: Record<string, string | Uint8Array> = {
  'one string': SEARCH + MATCH,
  'wrapped rows': (SEARCH + MATCH).replace(/.{60}/, '$&\r\n'),
  'a byte on each line': (SEARCH + MATCH).match(/../g).join('\n'),
  'bytes with colons': rows((pairs) => pairs.join(':')),
  'rows among prose': `I sent a Search:\n\`\`\`\n${rows((pairs) => pairs.join(' '))}\n\`\`\`\nFound ID #7, be 97 sure`,
  'labelled rows': rows(
    (pairs, i) => `[${i + 11}] ${i ? 'RX' : 'TX'} (${pairs.length}): ${pairs.join(' ')}  # a remark`,
  ),
  "Arduino's monitor": rows((pairs, i) => `12:34:56.789 -> ${i ? '<-' : '->'} ${pairs.map(bare).join(' ')}`),
  'a C array': rows(
    (pairs) => `uint8_t packet[${pairs.length}] = { ${pairs.map((pair) => `0x${bare(pair)}`).join(', ')} };`,
  ),
  "ESPHome's log": rows((pairs, i) => `[09:15:02][D][uart_debug:114]: ${i ? '<<<' : '>>>'} ${pairs.join(':')}`),
  'a Python list': rows((pairs) => `[${pairs.map((pair) => parseInt(pair, 16)).join(', ')}]`),
  "Python's bytes": String.raw`sent b'\xef\x01\xff\xff\xff\xff\x01\x00\x08\x04\x01\x00\x00\x06\xa4\x00\xb8'
bytearray(b'\xef\x01\xff\xff\xff\xff\x07\x00\x07\x00\x00\x07\x00a\x00v')`,
  xxd: `00000000: ef01 ffff ffff 0100 0804 0100 0006 a400  ................
00000010: b8ef 01ff ffff ff07 0007 0000 0700 6100  ..............a.
00000020: 76                                       v`,
  'hexdump -C': `00000000  ef 01 ff ff ff ff 01 00  08 04 01 00 00 06 a4 00  |................|
00000010  b8 ef 01 ff ff ff ff 07  00 07 00 00 07 00 61 00  |..............a.|
00000020  76                                                |v|
00000021`,
  "a logic analyser's table": `Time [s],Value,Parity Error,Framing Error\n${(SEARCH + MATCH)
    .match(/../g)
    .map((pair, i) => `${(i / 5760).toFixed(6)},0x${pair},,`)
    .join('\n')}`,
  'raw bytes': Buffer.from(SEARCH + MATCH, 'hex'),
};
