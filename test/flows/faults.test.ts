import { expect } from 'chai';
import {
  backup$,
  captureImage$,
  clearLibrary$,
  deleteSlots$,
  enroll$,
  identify$,
  listSlots$,
  readTemplate$,
  restore$,
  verify$,
  writeNotepad$,
  writeTemplate$,
} from '../../lib/index.js';
import { rig } from '../support/rig.js';

const PEOPLE = { 0: 'ann', 1: 'bob', 4: 'cy' };

/** Each job runs a flow and checks its outcome against the simulator. Ann's print is left in every buffer before. */
const JOBS = {
  'identify a friend': ({ sensor, result, by }) => expect(result(identify$(sensor).pipe(by('bob'))).slot).to.equal(1),
  'identify a stranger': ({ sensor, result, by }) =>
    expect(result(identify$(sensor).pipe(by('eve'))).type).to.equal('no-match'),
  'identify a stranger who smudges first': ({ sim, sensor, result, by }) => {
    sim.person.smudge('eve');
    expect(result(identify$(sensor).pipe(by('eve'))).type).to.equal('no-match');
  },
  'verify a friend': ({ sensor, result, by }) =>
    expect(result(verify$(sensor, { slot: 1 }).pipe(by('bob'))).slot).to.equal(1),
  'verify the wrong person': ({ sensor, result, by }) =>
    expect(result(verify$(sensor, { slot: 1 }).pipe(by('ann'))).type).to.equal('no-match'),
  'verify with a template': ({ sim, sensor, result, by }) => {
    const template = sim.template('di');
    expect(['ann', 'di'].map((name) => result(verify$(sensor, { template }).pipe(by(name))).type)).to.deep.equal([
      'no-match',
      'matched',
    ]);
  },
  enroll: ({ sensor, result, by, who }) => {
    expect(result(enroll$(sensor).pipe(by('eve'))).slot).to.equal(2);
    expect(who()).to.deep.equal({ ...PEOPLE, 2: 'eve' });
  },
  'enroll over someone': ({ sensor, result, by, who }) => {
    result(enroll$(sensor, { slot: 1, overwrite: true }).pipe(by('eve')));
    expect(who()).to.deep.equal({ ...PEOPLE, 1: 'eve' });
  },
  list: ({ sensor, result }) => expect(result(listSlots$(sensor)).slots).to.deep.equal([0, 1, 4]),
  'delete and clear': ({ sensor, result, who }) => {
    expect([result(deleteSlots$(sensor, { slots: [1] })).count, who()]).to.deep.equal([1, { 0: 'ann', 4: 'cy' }]);
    expect([result(clearLibrary$(sensor)).count, who()]).to.deep.equal([2, {}]);
  },
  'read a template': ({ sim, sensor, result }) =>
    expect(result(readTemplate$(sensor, { slot: 4 })).data).to.deep.equal(sim.library.get(4)),
  'write a template': ({ sim, sensor, result }) => {
    const data = sim.template('di');
    expect(sim.library.get(2)).to.equal(undefined);
    expect(result(writeTemplate$(sensor, { data })).slot).to.equal(2);
    expect(sim.library.get(2)).to.deep.equal(data);
  },
  'write the notepad': ({ sim, sensor, result }) => {
    const expected = sim.notepad.slice();
    expected.set([1, 2, 3], 31);
    result(writeNotepad$(sensor, { data: Uint8Array.of(1, 2, 3), offset: 31 }));
    expect(sim.notepad).to.deep.equal(expected);
  },
  'back up and restore fast': ({ sim, sensor, result }) => {
    const { library } = sim;
    const { backup } = result(backup$(sensor, { fast: true }));
    result(deleteSlots$(sensor, { slots: [4] }));
    result(restore$(sensor, { backup, fast: true }));
    expect(sim.library).to.deep.equal(library);
    expect(sim.settings.stored).to.include({ baudRate: 57600, packetSize: 128 });
  },
};

function prepared(simulator, sensor = {}) {
  const bench = rig({ enrolled: PEOPLE, capacity: 200, ...simulator }, sensor);
  bench.result(verify$(bench.sensor, { slot: 0 }).pipe(bench.by('ann')));
  return bench;
}

describe('one fault, at every packet of every flow, costs only time @sweep', () => {
  const faults = [
    ...['lost', 'doubled', 'split', 'damaged', 'noise', 'echo', 'other-address', 'packet-error', 'restart'].map(
      (kind) => [kind, {}],
    ),
    ['late', { ms: 700 }],
    ['late', { ms: 4500 }],
    ['stray', { confirmation: 0x01 }],
  ];
  const modules = [
    [{ model: { whileBusy: 'drop' } }, {}],
    [{ model: { whileBusy: 'queue' }, password: 7 }, { password: 7 }],
  ];

  for (const [kind, options] of faults) {
    it(`${kind} ${JSON.stringify(options)}`, () => {
      for (const [name, job] of Object.entries(JOBS)) {
        for (const [simulator, sensor] of modules) {
          for (let skip = 0, struck = true; struck; skip++) {
            const bench = prepared({ ...simulator, seed: skip + 1 }, sensor);
            bench.sim.faults.inject(kind, { ...options, skip });
            try {
              job(bench);
            } catch (error) {
              error.message = `${name}, packet ${skip}, ${simulator.model.whileBusy}: ${error.message}`;
              throw error;
            }
            struck = bench.log.some(({ type }) => type === 'fault');
            expect(struck || skip > 0, 'the fault strikes').to.equal(true);
          }
        }
      }
    });
  }
});

describe('every flow works on a module that differs @sweep', () => {
  const models = [
    ...[512, 640, 768, 810, 1536].map((templateSize) => ({ templateSize })),
    ...[0x04, 0x05, 0x07].map((smudgeCode) => ({ smudgeCode })),
    ...[0x01, 0x19, 0xfc, 'silence'].map((unknownOpcode) => ({ index: 'none', hiSpeedSearch: false, unknownOpcode })),
    { index: 'shifted' },
    { imageSize: '256x288' },
    { systemId: 0, defaultPassword: 0 },
    { refusesDefaultPassword: true },
    { junkInMiss: true },
    { bareRefusals: true },
    { baudRateAfterRestart: true },
    { deafAfterSetSysPara: 1000 },
    { debugText: 'sensor ok\r\n' },
    { strayAfterDownload: true },
    { missAfterGenImg: true },
    { searchNeedsLift: true },
    { emptySlotCode: 0x22, usedSlotCode: 0x23 },
    { emptySlotCode: 0x23, usedSlotCode: 0x22 },
    { emptyLibraryCode: 0x24, refusesDuplicates: true, refusesWhenFull: true },
    { noEndPacket: true },
    { noEndPacket: true, templateSize: 768 },
    { dataPacketPause: 8 },
    { slow: true },
  ];
  const more = {
    image: ({ sensor, result, by }) => {
      const image = result(captureImage$(sensor).pipe(by('cy')));
      expect(result(identify$(sensor, { image })).slot).to.equal(4);
    },
    'empty library': ({ sensor, result, by }) => {
      result(clearLibrary$(sensor));
      expect(result(identify$(sensor).pipe(by('ann'))).type).to.equal('no-match');
      expect(result(enroll$(sensor).pipe(by('ann'))).slot).to.equal(0);
    },
  };

  for (const model of models) {
    it(JSON.stringify(model), () => {
      for (const job of Object.values({ ...JOBS, ...more })) job(prepared({ model }));
    });
  }

  it('and one that has just been powered on', () => {
    const bench = rig({ enrolled: PEOPLE, model: { powerOnBytes: [0x00, 0x55] } });
    bench.sim.restart();
    JOBS.enroll(bench);
  });

  it("and a module's own refusals get their names", () => {
    const { sensor, failure, by } = prepared({ model: { refusesDuplicates: true } });
    expect(failure(enroll$(sensor, { allowDuplicate: true }).pipe(by('bob')))).to.include({
      code: 'already-enrolled',
      confirmation: 0x27,
    });
  });
});
