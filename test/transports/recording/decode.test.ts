import { expect } from 'chai';
import { from, of } from 'rxjs';
import { traceLines } from '../../../cli/output/trace.js';
import * as sdk from '../../../lib/index.js';
import { decode } from '../../../transports/recording/decode.js';
import { exchanges } from '../../../transports/recording/index.js';
import { bytes, hexOf, OK, packet, reply } from '../../support/scripted.js';
import { DUMPS, MATCH, SEARCH } from './dumps.js';
import { recording, shown } from './rig.js';

function all(source$) {
  const found = [];
  source$.pipe(exchanges()).subscribe((exchange) => found.push(exchange));
  return found;
}
const decoded = (file) => [...decode(Buffer.from(file))].filter((one) => one.type === 'exchange');
const gist = ({ name, args, confirmation, reply, dataSize, took, damage }) => [
  name,
  args,
  confirmation,
  reply,
  dataSize,
  took,
  damage,
];
const FOUND = ['Search', { buffer: 1, firstSlot: 0, count: 1700 }, 0, { slot: 7, score: 97 }, undefined, undefined, []];

describe('exchanges', () => {
  it('continues the framing pipeline', () => {
    const upload = packet('01', '0801') + OK + packet('02', '0102') + packet('08', '03');
    const [search, transfer] = all(of(bytes(SEARCH + MATCH + upload)).pipe(sdk.framePackets()));
    expect(gist(search)).to.eql(FOUND);
    expect(transfer).to.deep.include({ name: 'UpChar', data: [bytes('0102'), bytes('03')], dataSize: 3, damage: [] });
  });

  it('tells the same of a recording, of `trace$` and of its text, and no password', () => {
    const { sensor, sim, result, end } = recording({ password: 0x1a2b3c4d }, { password: 0x1a2b3c4d });
    const [live, text] = [all(sensor.trace$), []];
    sensor.trace$.pipe(traceLines()).subscribe((line) => text.push(line));
    result(sdk.identify$(sensor).pipe(sim.person.follow('bob')));
    result(sdk.verify$(sensor, { template: sim.template('ann') }).pipe(sim.person.follow('ann')));
    const soFar = live.length;
    const told = all(from(end())).map(gist);
    expect(told).to.have.length(soFar);
    expect(live.map(gist)).to.eql(told);
    expect(decoded(text.join('\nPlace your finger.\n').replaceAll(' ', '\u00a0')).map(gist)).to.eql(told);
    expect(told[1]).to.eql(['VfyPwd', {}, 0, {}, undefined, 6, []]);
    expect(told.filter(([, , , , size]) => size === 496).map(([name]) => name)).to.include.members([
      'DownChar',
      'UpChar',
    ]);
  });

  it('blames a reply that is cut short on its own command', () => {
    const { lines } = shown([`>${SEARCH}`, `<${MATCH.slice(0, -2)}`, 500, `>${SEARCH}`, `<${MATCH}`]);
    expect(all(from(lines)).map(({ damage }) => damage)).to.eql([['a damaged packet (15 bytes)', 'no reply'], []]);
  });

  it('says what was wrong', () => {
    const [search, damage] = [`>${SEARCH}`, (...steps) => all(from(shown(steps).lines)).map((one) => one.damage)];
    expect(damage(search, search, `<${SEARCH}${MATCH}${MATCH}`)).to.eql([
      ['no reply'],
      ['an echo'],
      ['a reply to no command (code 00)'],
    ]);
    expect(damage(search, `<55${OK}${packet('07', '09', '00000001')}${MATCH.replace(/..$/, '00')}`)).to.eql([
      [
        'noise 55',
        'a reply of 1 bytes that does not fit (code 00)',
        'a reply from 00000001 (code 09)',
        'a damaged packet (16 bytes)',
        'no reply',
      ],
    ]);
    expect(damage(`>${packet('01', '0a')}`, `<${hexOf(Buffer.from('ok\n'))}${OK}${packet('02', '01')}`)).to.eql([
      ['text "ok\\n"', 'no end packet'],
    ]);
    expect(damage(search, `<ef01ffffffff070082${reply('09')}`, search)).to.eql([
      ['a damaged packet (9 bytes)'],
      ['no reply'],
    ]);
  });
});

describe('a hex dump', () => {
  for (const [form, text] of Object.entries(DUMPS))
    it(`is read as ${form}`, () => expect(decoded(text).map(gist)).to.eql([FOUND]));

  it('is refused if it holds no packet', () => {
    expect(() => decoded('Dear Ann,\nadd a face.')).to.throw(sdk.SensorError, 'no packet is in it');
  });
});
