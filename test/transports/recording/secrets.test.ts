import { expect } from 'chai';
import { createHash } from 'node:crypto';
import { frameStep, NO_FRAMING } from '../../../lib/protocol/framing.js';
import { isNear } from '../../../lib/protocol/template.js';
import { bytes, hexOf, OK, packet, PARAMETERS, reply } from '../../support/scripted.js';
import { sweep } from '../../support/sweep.js';
import { shown } from './rig.js';

const command = (payload) => packet('01', payload);
const text = (words) => hexOf(Buffer.from(words));
const secret = (size, seed = '') => createHash('shake256', { outputLength: size }).update(seed).digest('hex');
const frames = (hex) => frameStep({ ...NO_FRAMING, pending: bytes(hex) }, 'idle').frames;
const dataIn = (hex) =>
  frames(hex).reduce((all, one) => (one.type === 'data' || one.type === 'end' ? all + hexOf(one.payload) : all), '');
const transfer = (hex, size) => hex.match(new RegExp(`.{1,${2 * size}}`, 'g')).map((part) => packet('02', part));

const CONTACT = [`>${command('0f')}`, `<${PARAMETERS}`];
const UP_CHAR = [`>${command('0801')}`, `<${OK}`];
const upload = (hex, size = 128) => [...UP_CHAR, `<${transfer(hex, size).join('')}`];
const PAGE = text('The door code is 4711.\r\nAnn: 12\n');

function expectNoRunOf(original: string, recorded: string, length = 4) {
  for (let at = 0; at + 2 * length <= original.length; at += 2)
    expect(recorded).not.to.include(original.slice(at, at + 2 * length));
}

describe('the stand-ins in a recording', () => {
  const template = secret(496);

  it('are equal at every packet size and in both directions, and new in each recording', () => {
    const download = [`>${command('0901')}`, `<${OK}`, ...transfer(template, 64).map((one) => `>${one}`)];
    const { sent, received } = shown([...upload(template, 32), ...upload(template, 256), ...download]);
    expect(dataIn(sent)).to.have.length(992);
    expect(dataIn(received)).to.equal(dataIn(sent).repeat(2));
    expectNoRunOf(template, sent + received);
    expectNoRunOf(dataIn(sent), shown(download).sent);
  });

  it('keep padding, and keep an altered copy near its template and a stranger far', () => {
    const padded = secret(400) + '00'.repeat(64) + 'ff'.repeat(32);
    const altered = padded.replace(/^(.{100})..(.{300})../, '$1aa$2bb');
    const [own, copy, other] = dataIn(
      shown([padded, altered, template.slice(2) + '01'].flatMap((one) => upload(one))).received,
    )
      .match(/.{992}/g)
      .map(bytes);
    expect(hexOf(own).slice(800)).to.equal(padded.slice(800));
    expect(copy).not.to.eql(own);
    expect([isNear(copy, own), isNear(other, own)]).to.eql([true, false]);
  });

  it("do not draw an image's ridges", () => {
    const row = 'ffffffff12345678'.repeat(3) + '0000000012345678';
    const cells = dataIn(shown([`>${command('0a')}`, `<${OK}${packet('08', row)}`]).received).match(/.{8}/g);
    expect(new Set(cells).size).to.equal(8);
  });

  it('hide a password of any kind, also in its echo and in the checksum of a damaged echo', () => {
    for (const password of ['1a2b3c4d', '00000000', '77777777']) {
      const verify = command(`13${password}`);
      const { sent, received } = shown([...CONTACT, `>${verify}`, `<${verify}`, `<${verify.replace('ef01', 'ee01')}`]);
      expect(frames(sent)).to.have.length(2);
      expect(new Set(sent.slice(-12, -4).match(/../g)).size).to.be.above(1);
      expect(sent).not.to.include(`13${password}`);
      expect(received).to.equal(PARAMETERS + sent.slice(-32) + '3f'.repeat(16));
    }
  });

  it('keep only the mark of a pairing record', () => {
    const key = secret(25);
    const { received } = shown([`>${command('190f')}`, `<${reply(`00${text('R3PAIR')}01${key}`)}`]);
    expect(received).to.include(`${text('R3PAIR')}00`);
    expectNoRunOf(key, received);
  });

  it('hide a notepad page that comes late or again, and show the index', () => {
    const [read, index, bitmap] = [`>${command('1903')}`, `>${command('1f00')}`, reply(`0007${'00'.repeat(31)}`)];
    const page = `<${reply(`00${PAGE}`)}`;
    expectNoRunOf(PAGE, shown([...CONTACT, read, index, page]).received);
    expectNoRunOf(PAGE, shown([CONTACT[0], page]).received);
    const { received } = shown([...CONTACT, read, page, index, page, `<${bitmap}`]);
    expectNoRunOf(PAGE, received);
    expect(received).to.include(bitmap);
    expect(shown([read, ...CONTACT, index, `<${bitmap}`]).received).to.include(bitmap);
  });

  for (const chunkBytes of [Infinity, 7, 1]) {
    sweep(
      `hide a packet with any byte changed or lost, which stays damaged, in chunks of ${chunkBytes}`,
      { short: 7, whole: 1 },
      (step) => {
        for (const [ask, content, whole] of [
          [UP_CHAR, secret(32), packet('08', secret(32))],
          [[`>${command('1903')}`], PAGE, reply(`00${PAGE}`)],
        ] as const) {
          for (let at = 0; at < whole.length; at += 2 * step) {
            const [head, tail] = [whole.slice(0, at), whole.slice(at + 2)];
            for (const broken of [`${head}5a${tail}`, head + tail, head, tail]) {
              const { received } = shown([...CONTACT, ...ask, `<${broken}`, ...CONTACT], chunkBytes);
              const original = PARAMETERS + (ask === UP_CHAR ? OK : '') + broken + PARAMETERS;
              expectNoRunOf(content, received);
              expect(received).to.have.length(original.length);
              const kinds = (hex) => frames(hex).map(({ type }) => type);
              expect(kinds(received), broken).to.eql(kinds(original));
            }
          }
        }
      },
    );
  }

  it('hide what another program left on the line, and what comes at the wrong speed', () => {
    const image = text('wwffUUDD'.repeat(8));
    expectNoRunOf(image, shown([`<${image}`, ...CONTACT]).received);
    expectNoRunOf(template, shown([...CONTACT, ...UP_CHAR, 50_000, `<${template}`, ...CONTACT]).received);
  });

  it('hide a damaged packet after which nothing happens for long', () => {
    expectNoRunOf(template, shown([...CONTACT, ...UP_CHAR, `<${template}`, 3_600_000, ...CONTACT]).received);
  });

  it('keep power-on bytes and lines of text, and all noise while no secret is about', () => {
    const [line, noise] = [text('dbg: ok\r\n'), secret(40)];
    const wary = shown([`<0055${line}`, ...CONTACT, ...UP_CHAR, `<${line}${OK}55`]).received;
    expect(wary).to.equal(`0055${line}${PARAMETERS}${OK}${line}${OK}55`);
    expect(shown([...CONTACT, ...UP_CHAR, 61_000, `<${noise}`]).received).to.equal(PARAMETERS + OK + noise);
  });
});
