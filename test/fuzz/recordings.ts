import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { decodedLine } from '../../cli/output/decoded.js';
import { identify$, SensorError } from '../../lib/index.js';
import { decode } from '../../transports/recording/decode.js';
import { DUMPS } from '../transports/recording/dumps.js';
import { replaying } from '../transports/recording/rig.js';
import { mutate, pick, type Random } from './mutate.js';

const RECORDING = readFileSync(new URL('../transports/recording/fixtures/recording-v1.jsonl', import.meta.url), 'utf8');
const LINES = RECORDING.trimEnd().split('\n');
const REPORT = JSON.stringify({ format: 'r301t-report', version: 1, recording: LINES.map((line) => JSON.parse(line)) });
const TRACE = `   0.000 > command Search 01 00 00 06 A4 @12345678
   0.048 < reply   00 done 00 07 00 61 @12345678
   0.050 > command UpChar 01
   0.056 < reply   00 done
   0.080 < end     128 bytes
   0.081 < noise   3 bytes`;
const ODD = [undefined, null, -1, 0.5, 2 ** 53, '', 'ef01', 'open', 'gap', 'lost', 'touch', '__proto__', true, [], {}];

/** Most edits of bytes break the syntax, so half the inputs have values swapped and lines moved instead. */
function damaged(random: Random): Uint8Array {
  if (random(2)) return mutate(random, Buffer.from(pick(random, [RECORDING, REPORT])));
  const lines = LINES.map((line) => JSON.parse(random(20) ? line : pick(random, LINES)));
  const swap = (key, value) => (key && random(100) === 0 ? structuredClone(pick(random, ODD)) : value);
  return Buffer.from(lines.map((line) => JSON.stringify(line, swap)).join('\n'));
}

function readsOrRefuses(read: () => unknown): boolean {
  try {
    read();
    return true;
  } catch (error) {
    if (error instanceof SensorError && error.code === 'invalid-file') return false;
    throw error;
  }
}

const decodes = (file: Uint8Array) => readsOrRefuses(() => [...decode(file)].map(decodedLine));

export const RECORDING_TARGETS = {
  'decoded recording': (random: Random) => decodes(damaged(random)),
  'hex dump or trace': (random: Random) =>
    decodes(mutate(random, Buffer.from(random(4) ? pick(random, Object.values(DUMPS)) : TRACE))),
  'replayed recording': (random: Random) =>
    readsOrRefuses(() => {
      const { start, advance, sensor } = replaying(damaged(random), { password: 1 });
      const flow = start(identify$(sensor));
      advance(600_000);
      expect(flow.ended, 'the flow ends').to.equal(true);
      if (flow.error) expect(flow.error).to.be.instanceOf(SensorError);
    }),
};
