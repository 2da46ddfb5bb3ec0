import { expect } from 'chai';
import { dataPackets, encodePacket } from '../../../lib/protocol/packet.js';
import type { SimulatorModel } from '../../../transports/simulator/index.js';
import { hostOf, command, hex, SEARCH } from './host.js';

type Host = ReturnType<typeof hostOf>;

const touchLevels = ({ sim, wait }: Host) => {
  const levels: number[] = [];
  sim.touch$.subscribe((level) => levels.push(Number(level)));
  sim.person.tap('ann', 100);
  wait(200);
  return levels.join('');
};
const storeBob = (slot: string) => (host: Host) => (host.scan('bob'), host.ask(`06 01 ${slot}`));
const seeImage = ({ scan, upload, ask }: Host) => (scan('ann'), [upload('0a').length, ask(SEARCH).slice(0, 6)]);
const uploadAnn = ({ ask, upload }: Host) => (ask('07 01 0000'), upload('08 01'));
/** For how many bytes from the start the data is Ann's template. */
const sharedWithAnn = ({ sim }: Host, data: Uint8Array) =>
  [...sim.template('ann'), NaN].findIndex((byte, i) => byte !== data[i]);
const loadEmptyOverBob = ({ ask }: Host) => (ask('07 01 0001'), [ask('07 01 0002'), ask(SEARCH).slice(0, 6)]);
const enrollFrom = ({ scan, ask }: Host, ...presses: string[]) => {
  presses.forEach((name, i) => scan(name, `0${i + 1}`));
  return [ask('05'), ask('06 01 0002')];
};

/** A difference, how to see it, what the manual's module does, and what this one does. Slots 0 and 1 are used. */
const DIFFERENCES: [Partial<SimulatorModel>, (host: Host) => unknown, unknown, unknown][] = [
  [{ templateSize: 810 }, ({ upload }) => upload('08 01').length, 496, 810],
  [{ imageSize: '256x288' }, seeImage, [18432, '000000'], [36864, '000000']],
  [{ systemId: 0x1234 }, ({ ask }) => ask('0f').slice(6, 10), '0009', '1234'],
  [
    { defaultPassword: 0 },
    ({ ask }) => [ask('1d'), ask('13 ffffffff'), ask('13 00000000')],
    ['000002', '00', '13'],
    ['000002', '13', '00'],
  ],
  [
    { parametersWhileLocked: true },
    ({ ask, restart }) => (ask('12 00000007'), restart(), [ask('0f').slice(0, 2), ask('1d')]),
    ['21', '21'],
    ['00', '21'],
  ],
  [
    { junkInMiss: true },
    ({ ask }) => [ask(SEARCH).slice(0, 2), ask(SEARCH).endsWith('0000')],
    ['09', true],
    ['09', false],
  ],
  [{ bareRefusals: true }, ({ ask }) => [ask(SEARCH), ask('03')], ['0900000000', '080000'], ['09', '08']],
  [{ index: 'none' }, ({ ask }) => ask('1f 00').slice(0, 4), '0003', '19'],
  [{ index: 'shifted' }, ({ ask }) => ask('1f 00').slice(0, 4), '0003', '0006'],
  [{ index: 'four-pages' }, ({ ask }) => [ask('1f 03').length, ask('1f 04').length], [66, 66], [66, 2]],
  [{ unknownOpcode: 0xfc }, ({ ask }) => ask('35'), '19', 'fc'],
  [{ unknownOpcode: 'silence' }, ({ ask }) => ask('35'), '19', ''],
  [{ hiSpeedSearch: false }, ({ ask }) => ask('1b 01 0000 0001'), '0900000000', '19'],
  [{ repliesFromOldAddress: true }, ({ packets }) => packets('15 00000001')[0].address, 1, 0xffffffff],
  [{ answersWrongAddress: true }, ({ ask }) => ask('1d', 1), '', '20'],
  [
    { baudRateAfterRestart: true },
    ({ sim, ask, restart }) => [
      ask('0e 04 01'),
      sim.settings.baudRate,
      sim.settings.stored.baudRate,
      ask('1d'),
      (restart(), ask('1d')),
    ],
    ['00', 9600, 9600, '', ''],
    ['00', 57600, 9600, '000002', ''],
  ],
  [
    { deafAfterSetSysPara: 1000 },
    ({ ask, wait }) => (ask('0e 05 01'), wait(900), [ask('1d'), (wait(100), ask('1d'))]),
    ['000002', '000002'],
    ['', '000002'],
  ],
  [{ powerOnBytes: [0x00, 0x55] }, ({ sim, exchange }) => (sim.restart(), hex(exchange())), '55', '0055'],
  [{ debugText: 'ok\n' }, ({ exchange }) => hex(exchange(command('1d'))).slice(0, 10), 'ef01ffffff', '6f6b0aef01'],
  [
    { missAfterGenImg: true },
    ({ scan, ask }) => (scan('ann'), [ask(SEARCH), ask('01'), ask(SEARCH)].map((reply) => reply.slice(0, 2))),
    ['00', '00', '00'],
    ['00', '00', '09'],
  ],
  [
    { searchNeedsLift: true },
    ({ scan, ask }) => (
      scan('ann'),
      [ask(SEARCH), ask(SEARCH), (scan('ann'), ask(SEARCH))].map((reply) => reply.slice(0, 2))
    ),
    ['00', '00', '00'],
    ['00', '17', '00'],
  ],
  [{ emptySlotCode: 0x23 }, ({ ask }) => ask('07 01 0002'), '0c', '23'],
  [{ usedSlotCode: 0x22 }, storeBob('0001'), '00', '22'],
  [{ emptyLibraryCode: 0x24 }, ({ ask }) => (ask('0d'), ask(SEARCH).slice(0, 2)), '09', '24'],
  [{ smudgeCode: 0x05 }, ({ sim, ask }) => (sim.person.smudge(), ask('01'), ask('02 01')), '06', '05'],
  [{ refusesDuplicates: true }, (host) => [storeBob('0001')(host), storeBob('0002')(host)], ['00', '00'], ['00', '27']],
  [{ refusesWhenFull: true }, (host) => [storeBob('0002')(host), storeBob('0002')(host)], ['00', '00'], ['00', '1f']],
  [
    { noEndPacket: true },
    ({ packets }) =>
      packets('08 01')
        .map(({ type }) => type)
        .slice(3),
    ['data', 'end'],
    ['data', 'data'],
  ],
  [
    { dataPacketPause: 5 },
    ({ sim, ask, download }) => (download('09 01', sim.template('ann')), ask(SEARCH).slice(0, 2)),
    '00',
    '09',
  ],
  [
    { refusesSmallImagePackets: true },
    ({ ask }) => [ask('0b'), ask('0e 06 00'), ask('0b')],
    ['00', '00', '00'],
    ['00', '00', '0e'],
  ],
  [{ touch: 'active-low' }, touchLevels, '010', '101'],
  [{ touch: 'dead' }, touchLevels, '010', '0'],
  [{ touchBounce: 20 }, touchLevels, '010', '01010101010'],
  [{ slow: true }, ({ time }) => time('0d') > 1000, false, true],
  [
    { whileBusy: 'queue' },
    ({ exchange, log }) => (
      exchange(command('01'), command('0d'), command('1d')),
      log.flatMap((entry) => (entry.type === 'command' ? [entry.name] : []))
    ),
    ['GenImg'],
    ['GenImg', 'Empty', 'TempleteNum'],
  ],
  [
    { lacks: { TempleteNum: 0x31, LoadChar: 'silence' } },
    ({ ask }) => [ask('1d'), ask('07 01 0001'), ask(SEARCH).slice(0, 6)],
    ['000002', '00', '000001'],
    ['31', '', '090000'],
  ],
  [{ upload: 'no-data' }, ({ packets }) => packets('08 01').length, 5, 1],
  [{ upload: 'zeros' }, (host) => uploadAnn(host).every((byte) => byte === 0), false, true],
  [{ upload: 'short' }, (host) => sharedWithAnn(host, uploadAnn(host)), 496, 128],
  [
    { upload: 'varying' },
    (host) => [hex(uploadAnn(host)) === hex(uploadAnn(host)), sharedWithAnn(host, uploadAnn(host))],
    [true, 496],
    [false, 488],
  ],
  [{ loadsEmptySlots: 'stale' }, loadEmptyOverBob, ['0c', '000001'], ['00', '000001']],
  [{ loadsEmptySlots: 'zeros' }, loadEmptyOverBob, ['0c', '000001'], ['00', '090000']],
  [{ count: 'zero' }, ({ ask }) => ask('1d'), '000002', '000000'],
  [{ count: 'capacity' }, ({ ask }) => ask('1d'), '000002', '000003'],
  [{ extraParameterBytes: 3 }, ({ ask }) => ask('0f').slice(30), '0006', '0006000000'],
  [
    { shortDownloadKeepsTail: true },
    (host) => (
      uploadAnn(host),
      host.download('09 01', host.sim.template('ann').slice(0, 128)),
      sharedWithAnn(host, host.upload('08 01'))
    ),
    128,
    496,
  ],
  [
    { stampsTemplates: true },
    (host) => {
      const made = (host.scan('bob'), host.upload('08 01'));
      const stored = (host.ask('06 01 0002'), host.sim.library.get(2));
      const found = host.ask('04 01 0002 0001').slice(0, 6);
      return [hex(stored.slice(0, -4)) === hex(made.slice(0, -4)), hex(stored.slice(-4)) === '00000003', found];
    },
    [true, false, '000002'],
    [true, true, '000002'],
  ],
  [
    { mergesStrangers: true },
    ({ scan, ask }) => (scan('bob'), scan('ann', '02'), [ask('05'), ask('04 02 0000 0003').slice(0, 6)]),
    ['0a', '000000'],
    ['00', '000001'],
  ],
  [
    { buffers: 3 },
    ({ scan, ask }) => (scan('bob', '02'), scan('ann', '03'), ask('04 02 0000 0003').slice(0, 6)),
    '000000',
    '000001',
  ],
  [{ buffers: 4 }, (host) => enrollFrom(host, 'cho', 'cho', 'dee', 'cho'), ['00', '00'], ['0a', '00']],
  [
    { buffers: 4, presses: 4 },
    (host) => [enrollFrom(host, 'cho', 'cho', 'cho', 'cho'), enrollFrom(host, 'dee', 'dee')],
    [
      ['00', '00'],
      ['00', '00'],
    ],
    [
      ['00', '00'],
      ['00', '35'],
    ],
  ],
  [
    { securityLevels: 28 },
    ({ ask, scan }) => [
      ask('0f').slice(14, 18),
      (scan('ann'), ask(SEARCH).slice(0, 2)),
      ask('0e 05 1c'),
      ask('0e 05 1d'),
    ],
    ['0003', '00', '1b', '1b'],
    ['0012', '00', '00', '1b'],
  ],
  [{ imageSize: '208x288' }, seeImage, [18432, '000000'], [29952, '000000']],
  [{ imageSize: '80x64' }, seeImage, [18432, '000000'], [2560, '000000']],
];

describe('simulator: model differences', () => {
  for (const [model, observe, usual, different] of DIFFERENCES) {
    it(JSON.stringify(model), () => {
      const options = { capacity: 3, enrolled: ['ann', 'bob'] };
      expect(observe(hostOf(options))).to.eql(usual);
      expect(observe(hostOf({ ...options, model }))).to.eql(different);
    });
  }

  it('takes a download from a host that pauses long enough', () => {
    const { sim, ask, exchange, wait, upload } = hostOf({ model: { dataPacketPause: 5 } });
    ask('09 01');
    for (const packet of dataPackets(0xffffffff, sim.template('ann'), 128)) {
      exchange(encodePacket(packet));
      wait(5);
    }
    expect(upload('08 01')).to.eql(sim.template('ann'));
  });
});
