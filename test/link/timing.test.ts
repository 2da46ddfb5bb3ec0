import { expect } from 'chai';
import { asyncScheduler, concat, lastValueFrom, tap } from 'rxjs';
import { createSensor, identify$, listSlots$, readTemplate$, verify$ } from '../../lib/index.js';
import { monotonicNow } from '../../lib/protocol/clock.js';
import { clock, rig } from '../support/rig.js';
import { createSimulator } from '../../transports/simulator/index.js';

describe('one slow reply', () => {
  const FLOWS = [
    (sensor) => identify$(sensor),
    (sensor) => verify$(sensor, { slot: 0 }),
    (sensor) => concat(listSlots$(sensor), readTemplate$(sensor, { slot: 1 })),
  ];
  const timesAfter = (timing, stall?) => {
    const { sim, sensor, run, at } = rig({ timing });
    if (stall) sim.faults.inject('late', { packet: 'reply', ...stall });
    at(100, () => sim.person.press('ann'));
    for (const flow of FLOWS) run(flow(sensor));
    sim.faults.clear();
    return FLOWS.map((flow) => run(flow(sensor)).took);
  };

  for (const [name, timing] of Object.entries({
    usual: 'realistic',
    quick: { GenImg: 60, Img2Tz: 80 },
    instant: 'instant',
  })) {
    it(`costs the later ones nothing on a module that is ${name}, wherever it falls @sweep`, () => {
      const healthy = timesAfter(timing);
      for (const ms of [500, 900, 1300, 2000]) {
        for (const opcode of [0x01, 0x02, 0x03, 0x04, 0x07, 0x08, 0x1d, 0x1f]) {
          for (let skip = 0; skip < (opcode === 0x01 ? 6 : 2); skip++) {
            expect(timesAfter(timing, { opcode, skip, ms }), `${opcode}, ${skip}, ${ms} ms`).to.deep.equal(healthy);
          }
        }
      }
    });
  }

  it("in a connection's first Img2Tz leaves the very next identification at 0.55 s", () => {
    for (let ms = 50; ms <= 2500; ms += 50) {
      const { sim, sensor, run, by, sent } = rig();
      sim.faults.inject('late', { opcode: 0x02, packet: 'reply', ms });
      run(identify$(sensor).pipe(by('ann')));
      sent();
      expect(run(identify$(sensor).pipe(by('bob'))).took, `${ms} ms`).to.be.below(550);
      expect(sent()).to.deep.equal(['GenImg', 'ReadSysPara', 'Img2Tz', 'Search']);
    }
  });

  it('to GenImg does not delay the Img2Tz after it', () => {
    const { sim, sensor, run, by, sent } = rig();
    sim.faults.inject('late', { opcode: 0x01, packet: 'reply', ms: 1250 });
    expect(run(identify$(sensor).pipe(by('ann'))).took).to.be.below(1250 + 560);
    expect(sent()).to.deep.equal(['ReadSysPara', 'GenImg', 'ReadSysPara', 'Img2Tz', 'Search']);
  });
});

describe('the clock', () => {
  const wallClock = Date.now;
  const setWallClock = (offset) => (Date.now = () => wallClock() + offset);
  afterEach(() => (Date.now = wallClock));

  it('is virtual time if there is one, and never the wall clock', () => {
    const { scheduler, advance } = clock();
    advance(1234);
    expect(monotonicNow(scheduler)).to.equal(1234);
    const before = monotonicNow(asyncScheduler);
    setWallClock(-3_600_000);
    expect(monotonicNow(asyncScheduler)).to.be.within(before, performance.now());
  });

  it('may be set back in mid command without a reply being doubted', async () => {
    const steady = { now: () => performance.now(), schedule: asyncScheduler.schedule.bind(asyncScheduler) };
    const sim = createSimulator({ scheduler: steady, enrolled: ['ann'] });
    const sensor = createSensor({ name: 'line', open: () => sim.transport.open() });
    const names = [];
    const log$ = sim.log$.pipe(tap(({ name }) => name === 'Img2Tz' && setWallClock(-3_600_000)));
    log$.subscribe(({ name }) => name && names.push(name));
    sim.person.press('ann');
    await lastValueFrom(identify$(sensor));
    await sensor.close();
    expect(names.slice(names.indexOf('GenImg'))).to.deep.equal(['GenImg', 'ReadSysPara', 'Img2Tz', 'Search']);
  });
});
