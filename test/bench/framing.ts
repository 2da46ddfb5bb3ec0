import { equal } from 'node:assert/strict';
import { encodePacket, framePackets } from 'r301t';
import { from } from 'rxjs';
import { cpuTime, linear, median, type Row } from './figures.js';

const WIRE_BYTES_PER_MS = 11.52;
const INPUT_BYTES = 1_000_000;
/** What a USB serial adapter hands over at a time. */
const CHUNK_BYTES = 64;
const RUNS = 5;

const packet = encodePacket({
  type: 'data',
  address: 0xffffffff,
  payload: Uint8Array.from({ length: 128 }, (_, i) => 37 * i),
});
/** Each claims the longest payload, so it costs a whole checksum, and hides the headers and the packet behind it. */
const falseHeader = Buffer.from('ef01ffffffff020102', 'hex');
const UNITS = {
  'clean data': packet,
  'false headers': Buffer.concat([...Array(500).fill(falseHeader), packet]),
};

export async function* framing(): AsyncGenerator<Row> {
  for (const [name, unit] of Object.entries(UNITS)) {
    const count = Math.ceil(INPUT_BYTES / unit.length);
    const [small, large] = [timer(unit, count), timer(unit, 10 * count)];
    small();
    const runs = Array.from({ length: RUNS }, () => ({ small: small(), large: large() }));
    const speed = (10 * count * unit.length) / median(runs.map(({ large }) => large)) / WIRE_BYTES_PER_MS;
    const figure = `${speed.toFixed(0)} × a 115200-baud wire`;
    yield { name: `Framing, ${name}`, figure, target: '≥ 500 ×', pass: speed >= 500 };
    yield linear(`Framing time for 10 × the input, ${name}`, median(runs.map(({ small, large }) => large / small)));
  }
}

/** Returns a function that frames `count` units, each with one good packet, and tells the time that it took. */
function timer(unit: Uint8Array, count: number): () => number {
  const bytes = new Uint8Array(Buffer.concat(Array(count).fill(unit)));
  function* chunks() {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
  }
  return () => {
    let packets = 0;
    const start = cpuTime();
    from(chunks())
      .pipe(framePackets())
      .subscribe(() => packets++);
    const time = cpuTime() - start;
    equal(packets, count);
    return time;
  };
}
