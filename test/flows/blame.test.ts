import { expect } from 'chai';
import { map, merge, Subject } from 'rxjs';
import {
  backup$,
  captureImage$,
  configure$,
  defineCommand,
  deleteSlots$,
  diagnose$,
  encodePacket,
  enroll$,
  field,
  framePackets,
  identify$,
  info$,
  listSlots$,
  readTemplate$,
  send$,
  writeTemplate$,
} from '../../lib/index.js';
import { changed } from '../support/adapter.js';
import { rig } from '../support/rig.js';
import { bytes, OK, reply, scripted } from '../support/scripted.js';

const said = ({ message, hint }) => `${message} ${hint}`;
const codes = ({ findings }) => findings.map(({ code }) => code);

describe('a silent module', () => {
  for (const model of ['r301t', 'r503'])
    it(`gets no voltage, but a finger and a power cycle, as an ${model}`, () => {
      const { sim, sensor, result, failure } = rig({ model }, { model });
      sim.powerOff();
      for (const { hint } of [result(diagnose$(sensor)).findings[0], failure(info$(sensor))])
        expect(hint)
          .to.match(/finger on the glass.*power cycle/)
          .and.not.match(/\d ?V\b/);
    });

  it("gets the transport's advice beside the news of another program", () => {
    const { sim, failure } = rig();
    const sensor = changed(sim, () => ({ interference: () => 'A console.', whySilent: () => 'The wrong header.' }));
    sim.powerOff();
    expect(failure(info$(sensor)).hint).to.equal('A console. The wrong header.');
  });

  it('leaves the port at its first rate after a search, since a bridge may keep the last', () => {
    const { sim, result } = rig();
    const rates = [];
    const sensor = changed(sim, () => ({ setBaudRate: (rate) => (rates.push(rate), []) }));
    sim.powerOff();
    result(diagnose$(sensor));
    expect(rates.slice(-2)).to.deep.equal([115200, 57600]);
  });
});

describe('a board that restarts when the port opens', () => {
  const deafFor = (ms, { sim, scheduler }, options = {}) =>
    changed(
      sim,
      ({ write }) => {
        const awake = scheduler.now() + ms;
        return { write: (data) => (scheduler.now() < awake ? [] : write(data)) };
      },
      options,
    );

  for (const ms of [1300, 2000, 3900])
    it(`does not hide its module from the doctor for being deaf for ${ms} ms`, () => {
      const bench = rig();
      const diagnosis = bench.result(diagnose$(deafFor(ms, bench)));
      expect([diagnosis.baudRate, diagnosis.errorRate, ...codes(diagnosis)]).to.deep.equal([57600, 0, 'working']);
    });

  it('hides neither a module at the next rate nor one that refuses ReadSysPara', () => {
    const slow = rig({ baudRate: 9600 });
    expect(slow.result(diagnose$(deafFor(2500, slow))).baudRate).to.equal(9600);
    const r308 = rig({ model: 'r308' });
    expect(codes(r308.result(diagnose$(deafFor(2500, r308))))).to.deep.equal(['needs-model']);
    expect(r308.failure(info$(deafFor(2500, r308))).hint).to.include('--model r308');
    expect(codes(r308.result(diagnose$(deafFor(2500, r308, { model: 'r308' }))))).to.deep.equal(['working']);
  });
});

describe('an adapter that keeps its own rate', () => {
  /** A Leonardo ignores the host's rate. An Uno hears the host only at its own. */
  const passthrough = (sim, board, own) =>
    changed({ transport: sim.connect({ baudRate: own }) }, ({ write }) => {
      let host = own;
      return {
        setBaudRate: (rate) => ((host = rate), []),
        write: (data) => (board === 'Leonardo' || host === own ? write(data) : []),
      };
    });

  for (const board of ['Leonardo', 'Uno'])
    for (const [name, flow] of Object.entries({
      'a fast backup': (sensor) => backup$(sensor, { fast: true }),
      'a change of rate': (sensor) => configure$(sensor, { baudRate: 115200 }),
    }))
      it(`is named after ${name} through a ${board}, with a way back that works`, () => {
        const { sim, run, result, failure, who } = rig();
        const through = (own, flow, end) => {
          const sensor = passthrough(sim, board, own);
          const outcome = end(flow(sensor));
          void sensor.close();
          run(sensor.state$);
          return outcome;
        };
        const error = through(57600, flow, failure);
        expect([error.code, sim.settings.baudRate]).to.deep.equal(['no-response', 115200]);
        expect(said(error))
          .to.match(/Arduino.*set it to 115200.*`r301t config set baud 57600 --baud 115200`.*to 57600 again/)
          .and.not.match(/wiring|256/);

        // The adapter loses the module on the way back too, and the error gives the last step.
        const back = through(115200, (sensor) => configure$(sensor, { baudRate: 57600 }), failure);
        expect(back.hint).to.include('set it to 57600');
        expect(through(57600, info$, result)).to.include({ baudRate: 57600, packetSize: 128 });
        expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob' });
      });

  it('is named by the doctor, who cannot reach a stranded module through it', () => {
    const { sim, result } = rig({ baudRate: 115200 });
    expect(result(diagnose$(passthrough(sim, 'Leonardo', 57600))).findings[0].hint).to.match(/Arduino.*115200/);
  });
});

describe('a module whose data packets understate their length', () => {
  const understating = (options = {}, types = ['data', 'end']) => {
    const bench = rig(options);
    const understate = (packet) => {
      const data = encodePacket(packet);
      if (types.includes(packet.type)) data[8] -= 2;
      return data;
    };
    const sensor = changed(bench.sim, ({ bytes$ }) => ({
      bytes$: bytes$.pipe(framePackets(bench.scheduler), map(understate)),
    }));
    return { ...bench, sensor };
  };

  for (const [name, flow, ...args] of [
    ['a template', ({ sensor }) => readTemplate$(sensor, { slot: 0 })],
    ['the end of a template', ({ sensor }) => readTemplate$(sensor, { slot: 0 }), {}, ['end']],
    ['a backup', ({ sensor }) => backup$(sensor)],
    ['an import', ({ sensor, sim }) => writeTemplate$(sensor, { data: sim.template('cy') })],
    ['an image', ({ sensor, by }) => captureImage$(sensor).pipe(by('ann'))],
    ['a large image', ({ sensor, by }) => captureImage$(sensor).pipe(by('ann')), { model: 'r307' }],
  ])
    it(`does not have the cable blamed for ${name}`, () => {
      const bench = understating(...args);
      const error = bench.failure(flow(bench));
      expect(error.code).to.equal('line-fault');
      expect(error.hint)
        .to.match(/misstate the length/)
        .and.not.match(/cable|wiring/);
    });

  it('still enrolls and matches, and the doctor finds the line good', () => {
    const { sensor, result, by } = understating();
    expect(result(enroll$(sensor).pipe(by('cy'))).slot).to.equal(2);
    expect(result(identify$(sensor).pipe(by('cy'))).slot).to.equal(2);
    const diagnosis = result(diagnose$(sensor));
    expect(codes(diagnosis)).to.deep.equal(['working']);
    expect(diagnosis.abilities.find(({ name }) => name === 'upload').works).to.equal(false);
  });
});

describe('a module whose slots start at 1', () => {
  const [STORE, LOAD, DELETE] = [0x06, 0x07, 0x0c];
  /** It has slots 1 to 20, and is taken to have 20 unless `capacity` says more. */
  const fromOne = (enrolled, { model = {}, refuses = [STORE, LOAD, DELETE], capacity = 20 } = {}) => {
    const bench = rig({ enrolled, model, capacity: 21 });
    const refusals = new Subject();
    const isRefused = ([, , , , , , type, , , opcode, ...args]) =>
      type === 1 &&
      refuses.includes(opcode) &&
      !args
        .slice(opcode === DELETE ? 0 : 1)
        .slice(0, 2)
        .some(Boolean);
    const refuse = () => (bench.at(5, () => refusals.next(bytes(reply('0b')))), []);
    const sensor = changed(
      bench.sim,
      ({ bytes$, write }) => ({
        bytes$: merge(bytes$, refusals),
        write: (data) => (isRefused(data) ? refuse() : write(data)),
      }),
      { model: { capacity } },
    );
    return { ...bench, sensor };
  };

  for (const model of [{}, { index: 'none' }])
    it(`is used from slot 1, as ${JSON.stringify(model)}`, () => {
      const { sim, sensor, result, by, who } = fromOne({}, { model });
      expect(result(listSlots$(sensor)).slots).to.deep.equal([]);
      expect(result(enroll$(sensor).pipe(by('ann'))).slot).to.equal(1);
      expect(result(writeTemplate$(sensor, { data: sim.template('bob') })).slot).to.equal(2);
      expect(result(backup$(sensor)).count).to.equal(2);
      expect(result(diagnose$(sensor)).abilities).to.have.length(7);
      result(deleteSlots$(sensor, { slots: [0, 1] }));
      expect(who()).to.deep.equal({ 2: 'bob' });
    });

  for (const model of [{}, { index: 'none' }, { count: 'zero' }])
    it(`has its last template neither left out nor called damaged, as ${JSON.stringify(model)}`, () => {
      const enrolled = { 1: 'ann', 20: 'bob' };
      const { sensor, failure } = fromOne(enrolled, { model });
      expect(said(failure(backup$(sensor, { skipDamaged: true })))).to.match(/start at 1.*slot 20.*`capacity` of 21/);
      const told = fromOne(enrolled, { model, capacity: 21 });
      expect(told.result(backup$(told.sensor)).count).to.equal(2);
    });

  it('has no value of the user blamed if only Store shows it', () => {
    const { sensor, result, failure, by } = fromOne({}, { refuses: [STORE] });
    expect(said(failure(enroll$(sensor).pipe(by('ann')))))
      .to.match(/refused Store.*start at 1/)
      .and.not.include('Correct the value');
    expect(result(enroll$(sensor, { slot: 1 }).pipe(by('ann'))).slot).to.equal(1);
  });
});

describe('a reply of the wrong size', () => {
  const own = (resend) =>
    defineCommand({ name: 'Own', opcode: 0x40, args: {}, reply: { value: field.uint(2) }, resend });

  for (const resend of [false, true])
    for (const [size, answer] of [
      [0, OK],
      [3, reply('00 010203')],
      [46, reply('00' + '07'.repeat(46))],
    ])
      it(`gives both sizes for ${size} bytes, if the command is ${resend ? 'resent' : 'sent once'}`, () => {
        const { sensor, failure } = scripted({ 40: [answer] });
        const error = failure(send$(sensor, own(resend)));
        expect(error).to.include({ code: 'line-fault', transient: resend });
        expect(error.message).to.include(`${size} bytes after its code, and 2 were expected`);
        expect(error.hint).to.include('`reply`').and.not.include('cable');
      });

  it('gives them also if it looks like a copy of the reply before', () => {
    const { sensor, result, failure } = scripted({ 40: [OK], 41: [OK] });
    result(send$(sensor, defineCommand({ name: 'First', opcode: 0x41, args: {}, reply: {} })));
    expect(failure(send$(sensor, own(false))).message).to.include('0 bytes after its code, and 2 were expected');
  });
});
