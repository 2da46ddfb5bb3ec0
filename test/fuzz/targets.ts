import * as E from '#either';
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { readDate } from '../../integrations/members/date.js';
import { encodeBmp, encodePacket, parseBackup, parseImage, parseTemplate, type SensorError } from '../../lib/index.js';
import { weekOf, WHOLE_WEEK } from '../../lib/people/access/hours.js';
import { instantOf, parseWhen } from '../../lib/people/access/time.js';
import { checkAccess, formatRoster, parseRoster } from '../../lib/people/index.js';
import { splitBytes } from '../../lib/protocol/bytes.js';
import { frameStep, isPacket, NO_FRAMING } from '../../lib/protocol/framing.js';
import { isImageSize } from '../../lib/protocol/image.js';
import { formatSecret, pairingOf, parseSecret } from '../../lib/protocol/pairing.js';
import { formatReport, parseReport } from '../../lib/selftest/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { loadFlash, saveFlash } from '../../transports/simulator/module/flash-file.js';
import {
  escaped,
  MAX_SUBNEGOTIATION,
  negotiation,
  rateCommand,
  rateIn,
  telnetDecoder,
} from '../../transports/tcp/telnet.js';
import { bmp, chunk, ridges, rleBmp, rleCodes } from '../formats/image-writers.js';
import { accepted, ENCODINGS, noise, refused } from '../formats/samples.js';
import { FORMS, hiLink } from '../formats/template-writers.js';
import { DATES, listed, LISTS, formatList, readList } from '../members/list-samples.js';
import { mutate, pick, randomOf, type Random } from './mutate.js';
import { RECORDING_TARGETS } from './recordings.js';

/** Makes an input and parses it. Says whether it gave a value, and throws if the outcome breaks a rule. */
type Target = (random: Random) => boolean;

function judge<T>(result: E.Either<SensorError, T>, check: (value: T) => unknown, code?: string) {
  if (E.isLeft(result)) refused(result, code);
  else check(result.right);
  return E.isRight(result);
}

const fixture = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');
const backup = fixture('../formats/fixtures/backup-v1.json');
const people = fixture('../people/fixtures/people-v1.json');
const peopleWithRules = fixture('../people/fixtures/people-v2.json');
const templatesOf = (roster) => roster.people.flatMap(({ fingers }) => fingers.map(({ template }) => template));
const flash = fixture('../transports/simulator/fixtures/flash-v1.json');
const encoded = (random: Random, text: string) => Buffer.from(pick(random, Object.values(ENCODINGS))(text));

/** Most edits of bytes break the syntax, so half the inputs have values swapped instead. */
function damagedJson(random: Random, text: string) {
  if (random(2)) return mutate(random, encoded(random, text));
  const odd = [undefined, null, -1, 0.5, 7, 2 ** 53, '', 'zz', true, [], {}, [[]], [null]];
  return JSON.stringify(JSON.parse(text), (key, value) =>
    key && random(20) === 0 ? structuredClone(pick(random, odd)) : value,
  );
}

const greys = Array.from({ length: 256 }, (_, i) => i);
const shade = (x: number, y: number) => [(x + y) % 16];
const bitmaps = [
  encodeBmp(ridges(80, 64)),
  bmp(shade, { depth: 4, infoBytes: 12, palette: greys.slice(0, 16) }),
  bmp((x, y) => [x, y], { depth: 16, masks: [0xf800, 0x07e0, 0x001f] }),
  ...([4, 8] as const).map((depth) => rleBmp(rleCodes(shade, depth), depth, greys.slice(0, 2 ** depth))),
  ridges(192, 192).pixels,
];

/** Damages one part before its checksum is made, or hardly any input would pass the first check. */
function damagedPng(random: Random) {
  const target = random(6);
  const part = (i: number, bytes: Uint8Array) => (i === target ? mutate(random, bytes) : bytes);
  const [depth, type, channels] = pick(random, [
    [1, 0, 1],
    [4, 3, 1],
    [8, 0, 1],
    [8, 2, 3],
    [16, 4, 2],
    [8, 6, 4],
  ]);
  const stride = 1 + 10 * depth * channels;
  const rows = noise(64 * stride, random(1e9)).map((byte, i) => (i % stride === 0 ? byte % 5 : byte));
  const chunks = [
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', part(0, Uint8Array.of(0, 0, 0, 80, 0, 0, 0, 64, depth, type, 0, 0, 0))),
    chunk('PLTE', part(1, noise(48))),
    ...(target === 2 ? [chunk('tRNS', part(2, noise(2)))] : []),
    chunk('IDAT', part(3, deflateSync(part(4, rows)))),
    chunk('IEND', []),
  ];
  return part(5, Buffer.concat(chunks));
}

const judgeImage = (file: Uint8Array) =>
  judge(parseImage(file), ({ width, height, pixels }) =>
    expect([isImageSize(width, height), pixels.length]).to.eql([true, width * height]),
  );

const HOURS = ['Mon-Fri 18:00-22:00; Sat,Sun 10:00-14:00', 'sun 22:00 – 6:00', 'Friday-Mo', '0:00-24:00', 'always'];
const WHENS = ['2027-01-31', '2028-02-29 8:00', '2027-10-31T02:30:00.5+01:00', '0001-01-01 00:00', '9999-12-31 24:00'];

function judgeText<T>(random: Random, samples: string[], parse: (text: string) => T, check: (value: T) => unknown) {
  const text = Buffer.from(mutate(random, Buffer.from(pick(random, samples)))).toString();
  return judge(
    E.tryCatch(
      () => parse(text),
      (error) => error as SensorError,
    ),
    check,
    'invalid-argument',
  );
}

/** With only the start of its recording, so that the damage falls on what is read. */
const report = JSON.stringify(JSON.parse(fixture('../selftest/reports/simulator-r503.json')), (key, value) =>
  key === 'recording' ? value.slice(0, 3) : value,
);

export const TARGETS: Record<string, Target> = {
  report: (random) => {
    const file = damagedJson(random, report);
    const twin = E.tryCatch(
      () => createSimulator({ like: file }),
      (error) => error as SensorError,
    );
    judge(twin, (sim) => expect(sim.settings.packetSize).to.be.oneOf([32, 64, 128, 256]));
    return judge(parseReport(file), (read) => expect(accepted(parseReport(formatReport(read)))).to.eql(read));
  },
  telnet(random) {
    const data = noise(random(300), random(1e9)).map((byte) => (byte > 200 ? 0xff : byte));
    const [before, after] = [data.subarray(0, data.length >> 1), data.subarray(data.length >> 1)];
    const clean = Buffer.concat([escaped(before), negotiation(251, 255), rateCommand(101, 0xff00ff), escaped(after)]);
    const stream = random(2) ? clean : mutate(random, clean);
    /** Each byte of data, and each other message. A megabyte in single bytes would fill the heap, so chunks are not kept. */
    const read = (chunkSize: number) => {
      const [decode, all] = [telnetDecoder(), []];
      for (let at = 0; at < stream.length; at += chunkSize)
        for (const message of decode(stream.subarray(at, at + chunkSize))) {
          if (message.type === 'subnegotiation') expect(message.bytes.length).to.be.at.most(MAX_SUBNEGOTIATION);
          if (message.type === 'data') for (const byte of message.bytes) all.push(byte);
          else all.push(rateIn(message, 101) ?? message);
        }
      return all;
    };
    const whole = read(stream.length);
    expect(JSON.stringify(read(1 + random(9)))).to.equal(JSON.stringify(whole));
    if (stream === clean)
      expect(whole).to.eql([...before, { type: 'option', verb: 251, option: 255 }, 0xff00ff, ...after]);
    return stream === clean;
  },
  hours: (random) => judgeText(random, HOURS, weekOf, (week) => expect(week > 0n && week <= WHOLE_WEEK).to.equal(true)),
  'date of a rule': (random) =>
    judgeText(random, WHENS, parseWhen, (when) => {
      expect(parseWhen(when.text)).to.eql(when);
      expect(instantOf(when.text, 'end', 'Europe/Berlin')).to.be.within(when.end - 3 * 3_600_000, when.end);
    }),
  'people with rules': (random) =>
    judge(parseRoster(damagedJson(random, peopleWithRules)), (read) => {
      for (const person of read.people) expect(checkAccess(read, person, 'front', 2e12).granted).to.be.a('boolean');
      expect(accepted(parseRoster(formatRoster(read)))).to.eql(read);
    }),
  template(random) {
    const bytes = noise(pick(random, [256, 496, 1536]), random(1e9));
    const file = random(10) ? encoded(random, pick(random, Object.values(FORMS))(bytes)) : hiLink(bytes);
    return judge(parseTemplate(mutate(random, file)), (read) => expect(read.length).to.be.within(256, 4096));
  },
  PNG: (random) => judgeImage(damagedPng(random)),
  'BMP and raw pixels': (random) => judgeImage(mutate(random, pick(random, bitmaps))),
  backup: (random) =>
    judge(parseBackup(damagedJson(random, backup)), (read) => expect(read).to.eql(accepted(parseBackup(backup)))),
  people: (random) =>
    judge(parseRoster(damagedJson(random, people)), (read) => {
      expect(templatesOf(accepted(parseRoster(people)))).to.include.deep.members(templatesOf(read));
      expect(accepted(parseRoster(formatRoster(read)))).to.eql(read);
    }),
  flash(random) {
    const file = damagedJson(random, flash);
    const load = () => saveFlash(loadFlash(file, 496));
    return judge(
      E.tryCatch(load, (error) => error as SensorError),
      (saved) => expect(saveFlash(loadFlash(saved, 496))).to.equal(saved),
    );
  },
  'pairing secret'(random) {
    const secret = formatSecret(pairingOf(random(16), noise(25, random(1e9))));
    const text = Buffer.from(mutate(random, Buffer.from(secret))).toString();
    const check = (pairing) =>
      expect(formatSecret(pairing)).to.equal(
        text
          .trim()
          .toLowerCase()
          .replace(/-0(\d-)/, '-$1'),
      );
    return judge(parseSecret(text), check, 'invalid-argument');
  },
  ...RECORDING_TARGETS,
  framing(random) {
    const packets = [1, 32, 256].map((size) =>
      encodePacket({ type: 'data', address: 0xffffffff, payload: noise(size, random(1e9)) }),
    );
    const line = Buffer.from(mutate(random, Buffer.concat(packets)));
    let [state, framed, skipped] = [NO_FRAMING, 0, 0];
    for (const input of [...splitBytes(line, 1 + random(300)), 'idle' as const]) {
      state = frameStep(state, input);
      skipped += state.skipped;
      for (const packet of state.frames.filter(isPacket)) {
        expect(line.includes(Buffer.from(packet.payload))).to.equal(true);
        framed += 11 + packet.payload.length;
      }
      expect(state.pending.length).to.be.below(267);
    }
    expect(framed + skipped + state.pending.length).to.equal(line.length);
    return framed > 0;
  },
  'member list'(random) {
    const text = pick(random, LISTS);
    const file = mutate(random, random(4) ? encoded(random, text) : Buffer.from(text, 'latin1'));
    const read = () => readList(file, { dates: pick(random, [undefined, 'dmy', 'mdy'] as const) });
    return judge(
      E.tryCatch(read, (error) => error as SensorError),
      ({ people }) => {
        const whole = people.map(listed);
        expect(readList(formatList(whole), {}).people.map(listed)).to.eql(whole);
      },
    );
  },
  "a member list's date"(random) {
    const characters = [...pick(random, Object.keys(DATES))];
    for (let edits = random(3); edits >= 0; edits--)
      characters.splice(random(characters.length), random(2), pick(random, [...'0123456789 ./-:+,TZap年', '']));
    const reading = readDate(characters.join(''));
    if (!reading) return false;
    for (const day of [reading.dmy, reading.mdy].filter((day) => day !== undefined)) {
      expect(new Date(day).toISOString().slice(0, 10)).to.equal(day);
      expect(Date.parse(day + reading.time), reading.time)
        .to.be.a('number')
        .and.not.eql(NaN);
      expect(readDate(day + reading.time)).to.eql({ dmy: day, mdy: day, time: reading.time });
    }
    return true;
  },
};

/** Runs the one input that a target's name and a seed stand for. */
export function fuzz(name: string, seed: number): boolean {
  try {
    return TARGETS[name](randomOf(`${name} ${seed}`));
  } catch (cause) {
    throw new Error(`${name} fails with --seed ${seed} --inputs 1`, { cause });
  }
}
