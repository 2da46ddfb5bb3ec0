import { expect } from 'chai';
import { concat, filter, merge, take, tap } from 'rxjs';
import {
  backup$,
  clearLibrary$,
  commands,
  deleteSlots$,
  enroll$,
  identify$,
  info$,
  listSlots$,
  restore$,
  send$,
  waitForLift$,
  watchIdentify$,
  watchTouch$,
} from '../../lib/index.js';
import { rig } from '../support/rig.js';

const people = (count, name = 'person') => Array.from({ length: count }, (_, slot) => `${name} ${slot}`);
const slotsOf = ({ events }) => events.map(({ slot, type }) => slot ?? type);
const countOf = (name, names) => names.filter((other) => other === name).length;
const backupOf = (enrolled) => {
  const { sensor, result } = rig({ enrolled });
  return result(backup$(sensor)).backup;
};

describe('watchers side by side', () => {
  for (const size of [1, 3, 20]) {
    it(`see 20 of 20 short presses, touch first, for one capture, extraction and Search each: ${size}`, () => {
      const { sim, sensor, start, advance, sent, log } = rig({ enrolled: people(20) });
      const flows = Array.from({ length: size }, () => watchIdentify$(sensor));
      const { events } = start(merge(...flows, watchTouch$(sensor)));
      const alone = flows.map(start);
      for (const [i, name] of people(20).entries()) {
        advance(700 + 211 * i);
        sim.person.tap(name, 200);
      }
      advance(1000);
      const press = ['touch', ...Array(size).fill('matched'), 'release'];
      expect(events.map(({ type }) => type)).to.deep.equal(Array(20).fill(press).flat());
      for (const watcher of alone) expect(slotsOf(watcher)).to.deep.equal([...Array(20).keys()]);
      expect(log.filter(({ type }) => type === 'capture')).to.have.length(20);
      const names = sent();
      expect([countOf('Img2Tz', names), countOf('Search', names)]).to.deep.equal([20, 20]);
    });
  }

  const RANGES = [{}, { lastSlot: 99 }, { lastSlot: 99 }, { firstSlot: 100 }];
  const verdictsFor = (finger, simulator = {}) => {
    const enrolled = { 3: 'ann', 120: 'bob', 7: 'twice', 130: 'twice' };
    const { sim, sensor, start, advance, sent } = rig({ enrolled, ...simulator });
    const watchers = RANGES.map((range) => start(watchIdentify$(sensor, range)));
    sim.person.press(finger);
    advance(3000);
    const names = sent();
    expect(countOf('Img2Tz', names)).to.equal(1);
    expect(countOf('Search', names)).to.be.at.most(3);
    return watchers.flatMap(slotsOf);
  };

  for (const model of [{}, { searchNeedsLift: true }, { missAfterGenImg: true }]) {
    it(`each get the verdict for their own range, on ${JSON.stringify(model)}`, () => {
      expect(verdictsFor('ann', { model })).to.deep.equal([3, 3, 3, 'no-match']);
      expect(verdictsFor('bob', { model })).to.deep.equal([120, 'no-match', 'no-match', 120]);
      expect(verdictsFor('eve', { model })).to.deep.equal(Array(4).fill('no-match'));
    });
  }

  it('find a finger that is in two ranges in both', () => {
    expect(verdictsFor('twice')).to.deep.equal([7, 7, 7, 130]);
  });

  it('give a latecomer its verdict without repeating the others, and none once the finger has gone', () => {
    const { sim, sensor, start, advance } = rig();
    const first = start(watchIdentify$(sensor));
    sim.person.press('bob');
    advance(2000);
    const second = start(watchIdentify$(sensor));
    advance(2000);
    sim.person.lift();
    advance(500);
    sim.person.tap('ann', 100);
    advance(350);
    const third = start(watchIdentify$(sensor));
    advance(2000);
    expect([first, second, third].map(slotsOf)).to.deep.equal([[1, 0], [1, 0], []]);
  });

  it('go on when one leaves in mid press or has a bad range, and stop polling with the last', () => {
    const { sim, sensor, start, advance, sent } = rig();
    const [leaving, staying, wrong] = [{}, {}, { lastSlot: 5000 }].map((range) => start(watchIdentify$(sensor, range)));
    sim.person.tap('bob', 200);
    advance(300);
    leaving.stop();
    advance(1000);
    expect([leaving.events, slotsOf(staying), wrong.error.code]).to.deep.equal([[], [1], 'invalid-argument']);
    staying.stop();
    advance(50);
    sent();
    advance(1000);
    expect(sent()).to.deep.equal([]);
  });

  it('leave a touch watcher running when Search is refused for good', () => {
    const { sim, sensor, start, advance } = rig();
    const [identify, touch] = [watchIdentify$(sensor), watchTouch$(sensor)].map(start);
    sim.faults.inject('packet-error', { opcode: 0x04, confirmation: 0x19, times: Infinity });
    sim.person.tap('ann', 30_000);
    advance(31_000);
    expect([identify.error.code, touch.types, touch.ended]).to.deep.equal(['unsupported', ['touch', 'release'], false]);
  });

  it('try the port at once for one that joins during a back-off', () => {
    const { sim, sensor, start, advance } = rig();
    start(watchTouch$(sensor));
    advance(500);
    sim.unplug();
    advance(5200);
    sim.plug();
    advance(300);
    const late = start(watchIdentify$(sensor));
    sim.person.tap('bob', 300);
    advance(1000);
    expect(slotsOf(late)).to.deep.equal([1]);
  });

  it('poll at the pace of the quickest', () => {
    const { sim, sensor, start, advance, sent } = rig();
    const pollsInTwoSeconds = () => (advance(500), sent(), advance(2000), sent().length);
    start(watchTouch$(sensor, { touch$: sim.touch$ }));
    expect(pollsInTwoSeconds()).to.equal(2);
    const quick = start(watchTouch$(sensor, { pollInterval: 100 }));
    expect(pollsInTwoSeconds()).to.equal(20);
    quick.stop();
    expect(pollsInTwoSeconds()).to.equal(2);
  });

  it('tell of a lift that only another flow saw, ahead of the next verdict', () => {
    const { sim, sensor, start, advance, at, result } = rig();
    const both = start(merge(watchIdentify$(sensor), watchTouch$(sensor)));
    sim.person.press('ann');
    advance(1000);
    at(500, () => sim.person.lift());
    result(waitForLift$(sensor).pipe(tap({ complete: () => sim.person.press('bob') })));
    advance(1000);
    expect(slotsOf(both)).to.deep.equal(['touch', 0, 'release', 'touch', 1]);
  });

  it('leave alone a finger that a raw GenImg took', () => {
    const { sim, sensor, start, advance, result } = rig();
    const watcher = start(watchIdentify$(sensor, { pollInterval: 1000 }));
    advance(100);
    sim.person.press('ann');
    result(send$(sensor, commands.genImg));
    advance(3000);
    expect(watcher.events).to.deep.equal([]);
  });

  it('tell of a smudge once, and of the time of capture, only on request', () => {
    const { sim, sensor, start, advance, log } = rig();
    const [plain, detailed] = [{}, { detailed: true }].map((options) => start(watchIdentify$(sensor, options)));
    advance(500);
    sim.person.smudge('bob');
    advance(2000);
    sim.person.tap('bob', 600);
    advance(2000);
    const { score } = plain.result;
    expect(plain.events).to.deep.equal([{ type: 'matched', slot: 1, score }]);
    expect(detailed.types).to.deep.equal(['retry', 'matched']);
    expect(detailed.events[0].reason).to.equal('smudged');
    const extraction = log.findLast(({ name }) => name === 'Img2Tz');
    expect(detailed.result.capturedAt).to.be.within(extraction.at - 12, extraction.at);
  });
});

describe('watchers beside a long job', () => {
  const enrolled = people(60);
  const backup = backupOf([...enrolled, ...people(30, 'newcomer')]);
  const JOBS = {
    backup: (sensor) => backup$(sensor),
    'fast backup': (sensor) => backup$(sensor, { fast: true }),
    restore: (sensor) => restore$(sensor, { backup, notepad: true }),
    'fast restore': (sensor) => restore$(sensor, { backup, fast: true }),
    deletion: (sensor) => deleteSlots$(sensor, { slots: [...Array(50).keys()] }),
    scan: (sensor) => listSlots$(sensor),
  };
  const rigFor = (name) =>
    rig(name === 'scan' ? { enrolled: { 55: 'person 55', 1600: 'far' }, model: { index: 'none' } } : { enrolled });

  for (const [name, job] of Object.entries(JOBS)) {
    it(`slow a ${name} by less than three tenths, answer every press within a second, and change nothing of its end`, () => {
      const [watched, alone] = [rigFor(name), rigFor(name)];
      const { took, result } = alone.run(job(alone.sensor));
      watched.start(watchIdentify$(watched.sensor));
      expect(watched.run(job(watched.sensor)).took / took).to.be.within(1, 1.3);

      const { sim, sensor, start, advance } = rigFor(name);
      const watcher = start(watchIdentify$(sensor));
      advance(100);
      const running = start(job(sensor));
      let presses = 0;
      for (; !running.ended; advance(450 + 37 * presses)) {
        sim.person.tap('person 55', 900);
        advance(1000);
        expect(slotsOf(watcher)).to.deep.equal(Array(++presses).fill(55));
      }
      expect(presses).to.be.above(3);
      expect([running.error, running.result]).to.deep.equal([undefined, result]);
      expect(sim.library).to.deep.equal(alone.sim.library);
    });
  }

  it("let no other flow in, and do not get into a user's exclusive", () => {
    const { sim, sensor, start, run, sent } = rig({ enrolled });
    const watcher = start(watchIdentify$(sensor));
    const { events } = run(merge(backup$(sensor), deleteSlots$(sensor, { slots: [59] })));
    expect(events.filter(({ type }) => type !== 'progress').map(({ count }) => count)).to.deep.equal([60, 1]);
    const atTheStart = () => (sent(), sim.person.tap('person 1', 2000));
    let during;
    run(sensor.exclusive((held) => (atTheStart(), backup$(held).pipe(tap(() => (during ??= []).push(...sent()))))));
    expect([during.includes('UpChar'), during.includes('GenImg'), watcher.events]).to.deep.equal([true, false, []]);
  });

  it('do not hide from the job that the module was away', () => {
    for (let ms = 1000; ms < 1300; ms += 20) {
      const { sim, sensor, start, failure, at } = rig({ enrolled: [] });
      const watcher = start(watchIdentify$(sensor));
      at(ms, () => sim.powerOff());
      at(ms + 9000, () => sim.powerOn());
      expect([failure(restore$(sensor, { backup })).code, watcher.ended]).to.deep.equal(['no-response', false]);
    }
  });

  it('slow a job by less than three tenths where a poll takes twice as long, too', () => {
    const [watched, alone] = [1, 2].map(() => rig({ enrolled, timing: { NoFinger: 60 } }));
    watched.start(watchTouch$(watched.sensor));
    expect(watched.run(JOBS.deletion(watched.sensor)).took / alone.run(JOBS.deletion(alone.sensor)).took).to.be.below(
      1.3,
    );
  });

  it('finish a press when the job is cancelled under it, before the speed goes back', () => {
    const { sim, sensor, start, advance } = rig({ enrolled });
    const watcher = start(watchIdentify$(sensor));
    const job = start(backup$(sensor, { fast: true }));
    advance(1000);
    sim.person.tap('person 5', 400);
    advance(400);
    job.stop();
    advance(1000);
    expect([slotsOf(watcher), sim.settings.baudRate]).to.deep.equal([[5], 57600]);
  });

  const verdictDuring = (job, finger, simulator = {}) => {
    const { sim, sensor, start, advance } = rig({ enrolled, ...simulator });
    const watcher = start(watchIdentify$(sensor));
    const running = start(job(sensor));
    advance(500);
    sim.person.tap(finger, 900);
    advance(1200);
    expect(running.ended).to.equal(false);
    return slotsOf(watcher);
  };

  it('never match a slot that is yet to be deleted, but do find the same finger elsewhere', () => {
    expect(verdictDuring(JOBS.deletion, 'person 49')).to.deep.equal(['no-match']);
    const twice = { enrolled: [...enrolled, 'person 49'] };
    expect(verdictDuring(JOBS.deletion, 'person 49', twice)).to.deep.equal([60]);
  });

  it('nor one whose deletion waits behind the job', () => {
    for (const removal of [(sensor) => deleteSlots$(sensor, { slots: [9] }), clearLibrary$]) {
      expect(verdictDuring((sensor) => merge(backup$(sensor), removal(sensor)), 'person 9')).to.deep.equal([
        'no-match',
      ]);
    }
  });

  it('never match a slot that a restore is yet to replace, or has only been told that it replaced', () => {
    const others = backupOf(people(60, 'other'));
    const job = (sensor) => restore$(sensor, { backup: others, overwrite: true });
    expect(verdictDuring(job, 'person 59')).to.deep.equal(['no-match']);

    const { sim, sensor, start, advance, run } = rig({ enrolled });
    const watcher = start(watchIdentify$(sensor));
    sim.faults.inject('packet-error', { opcode: 0x06, confirmation: 0x00 });
    const firstWritten = ({ done }) => done === 1 && sim.person.tap('person 0', 900);
    run(job(sensor).pipe(tap(firstWritten)));
    advance(1000);
    expect(slotsOf(watcher)).to.deep.equal(['no-match']);
  });

  it('match the slot again once the deletion is cancelled', () => {
    const { sim, sensor, start, advance } = rig({ enrolled });
    const watcher = start(watchIdentify$(sensor));
    start(JOBS.deletion(sensor)).stop();
    sim.person.tap('person 49', 900);
    advance(1000);
    expect(slotsOf(watcher)).to.deep.equal([49]);
  });
});

describe('an enrolment after another flow', () => {
  /** Keeps the finger on the glass until told to lift it, and then comes with the next. */
  const queue = (sim, ...fingers) =>
    tap(({ type }) => {
      if (type === 'lift-finger') sim.person.lift();
      if (type === 'place-finger' && !sim.person.finger) sim.person.press(fingers.shift());
    });

  it('has the finger of an enrolment lifted first', () => {
    const { sim, sensor, run, who } = rig();
    const { types } = run(concat(enroll$(sensor), enroll$(sensor)).pipe(queue(sim, 'cy', 'cy', 'di', 'di')));
    expect(types.slice(5, 8)).to.deep.equal(['enrolled', 'lift-finger', 'place-finger']);
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob', 2: 'cy', 3: 'di' });
  });

  for (const [name, match] of Object.entries({
    identify$,
    watchIdentify$: (sensor) => watchIdentify$(sensor).pipe(take(1)),
  })) {
    it(`has the finger that ${name} matched lifted first`, () => {
      const { sim, sensor, result, who } = rig();
      sim.person.press('ann');
      result(concat(match(sensor), info$(sensor), enroll$(sensor)).pipe(queue(sim, 'cy', 'cy')));
      expect(who()[2]).to.equal('cy');
    });
  }

  it('takes a finger that is there long afterwards for a new one', () => {
    const { sim, sensor, run, by, advance } = rig();
    run(identify$(sensor).pipe(by('ann')));
    advance(61_000);
    sim.person.press('cy');
    expect(run(enroll$(sensor).pipe(by('cy'))).types.slice(0, 2)).to.deep.equal(['place-finger', 'captured']);
  });

  it('asks for no lift if that finger has gone, or if it was only seen to touch', () => {
    const { sim, sensor, run, by } = rig();
    run(identify$(sensor).pipe(by('ann')));
    expect(run(enroll$(sensor).pipe(by('cy'))).types[0]).to.equal('place-finger');
    run(waitForLift$(sensor));
    sim.person.press('di');
    run(
      watchTouch$(sensor).pipe(
        filter(({ type }) => type === 'touch'),
        take(1),
      ),
    );
    expect(run(enroll$(sensor).pipe(by('di'))).types.slice(0, 2)).to.deep.equal(['place-finger', 'captured']);
  });
});
