import { expect } from 'chai';
import { concat, finalize, from, identity, take } from 'rxjs';
import { capture$, enroll$, followWithLight, identify$, info$, search$, watchIdentify$ } from '../../lib/index.js';
import { lightRig } from '../support/light-rig.js';
import { rig } from '../support/rig.js';

const PLACE = [0x35, 1, 0x50, 3, 0];
const LIFT = [0x35, 3, 0x50, 3, 0];
const AGAIN = [0x35, 2, 0x50, 3, 3];
const YES = [0x35, 2, 0x50, 2, 2];
const NO = [0x35, 2, 0x50, 1, 3];
const OFF = [0x35, 4, 0x50, 2, 0];

const slowly = (sim, name) => sim.person.follow(name, { reactionTime: 500 });
const followed = (sensor) => identify$(sensor).pipe(followWithLight(sensor));

describe('followWithLight', () => {
  it('follows an enrolment', () => {
    const { sim, sensor, run, advance, payloads } = lightRig();
    const { types } = run(enroll$(sensor).pipe(slowly(sim, 'cleo'), followWithLight(sensor)));
    advance(100);
    expect(types).to.eql(['place-finger', 'captured', 'lift-finger', 'place-finger', 'captured', 'enrolled']);
    expect(payloads).to.eql([PLACE, LIFT, PLACE, YES]);
  });

  it('flashes for a poor press and for a stranger', () => {
    const { sim, sensor, run, advance, payloads } = lightRig();
    sim.person.smudge();
    run(followed(sensor).pipe(slowly(sim, 'eve')));
    advance(100);
    expect(payloads).to.eql([AGAIN, PLACE, NO]);
  });

  it('gives the same verdict at the same time, and drops the prompt for a finger that was there', () => {
    const [plain, lit] = [() => identity, followWithLight].map((follow) => {
      const { sim, sensor, run, advance, payloads } = lightRig();
      sim.person.press('ann');
      const { events, took } = run(identify$(sensor).pipe(follow(sensor)));
      advance(100);
      return { events, took, payloads };
    });
    expect(lit).to.eql({ ...plain, payloads: [YES] });
  });

  it("flashes for each of a watcher's verdicts", () => {
    const { sim, sensor, start, advance, payloads } = lightRig();
    const watcher = start(watchIdentify$(sensor).pipe(followWithLight(sensor)));
    for (const name of ['ann', 'eve', 'bob']) {
      sim.person.tap(name, 700);
      advance(1500);
    }
    watcher.stop();
    advance(100);
    expect(payloads).to.eql([YES, NO, YES]);
  });

  for (const [place, wrap] of [
    ['a sensor', (sensor) => followed(sensor)],
    ['a held sensor', (sensor) => sensor.exclusive(followed)],
    ['the outside of exclusive', (sensor) => sensor.exclusive(identify$).pipe(followWithLight(sensor))],
  ]) {
    for (const close of [false, true]) {
      describe(`on ${place}${close ? ' that is closed as the flow ends' : ''}`, () => {
        const flow = (sensor) => wrap(sensor).pipe(finalize(() => close && sensor.close()));

        it('shows the verdict', () => {
          const { sim, sensor, run, advance, payloads } = lightRig();
          expect(run(flow(sensor).pipe(slowly(sim, 'ann'))).result.type).to.equal('matched');
          advance(100);
          expect([payloads[0], payloads.at(-1)]).to.eql([PLACE, YES]);
        });

        it('goes off after an error', () => {
          const { sensor, failure, advance, payloads } = lightRig();
          expect(failure(flow(sensor)).code).to.equal('finger-timeout');
          advance(100);
          expect([payloads[0], payloads.at(-1)]).to.eql([PLACE, OFF]);
        });

        it('goes off when unsubscribed', () => {
          const { sensor, start, advance, payloads } = lightRig();
          const running = start(flow(sensor));
          advance(500);
          running.stop();
          advance(100);
          expect([payloads[0], payloads.at(-1)]).to.eql([PLACE, OFF]);
        });
      });
    }
  }

  it('goes off when the sensor is closed during a wait', () => {
    const { sensor, start, advance, payloads, states } = lightRig();
    const running = start(followed(sensor));
    advance(500);
    sensor.close();
    advance(100);
    expect([running.error.code, states.at(-1), payloads]).to.eql(['closed', 'closed', [PLACE, OFF]]);
  });

  it('shows the verdict of a watcher on a held sensor', () => {
    const { sim, sensor, run, advance, payloads } = lightRig();
    sim.person.press('eve');
    run(sensor.exclusive((held) => watchIdentify$(held).pipe(followWithLight(held), take(1))));
    advance(100);
    expect(payloads).to.eql([NO]);
  });

  it('puts nothing between the Img2Tz of capture$ and the Search of search$', () => {
    for (const steps of [
      (held) => concat(capture$(held), search$(held)).pipe(followWithLight(held)),
      (held) => concat(capture$(held).pipe(followWithLight(held)), search$(held)),
    ]) {
      const { sim, sensor, run, advance, sent } = lightRig();
      sim.person.press('ann');
      run(sensor.exclusive(steps));
      advance(100);
      expect(sent().slice(0, 6)).to.eql(['ReadSysPara', 'GenImg', 'ReadSysPara', 'Img2Tz', 'Search', 'AuraLedConfig']);
    }
  });

  it('sends only the latest of the lights that had to wait', () => {
    const { sensor, start, advance, payloads } = lightRig();
    start(info$(sensor));
    const events = Array.from({ length: 50 }, (_, i) => ({ type: i % 2 ? 'no-match' : 'place-finger' }));
    start(from(events).pipe(followWithLight(sensor)));
    advance(1000);
    expect(payloads).to.eql([NO]);
  });

  it('keeps a ZFM60 on until the verdict', () => {
    const { sim, sensor, run, advance, payloads } = lightRig('zfm60');
    run(followed(sensor).pipe(slowly(sim, 'ann')));
    advance(100);
    expect(payloads).to.eql([[0x50], [0x51]]);
  });

  it('sends nothing on a model without a light', () => {
    const { sim, sensor, run, advance, sent } = rig();
    run(followed(sensor).pipe(slowly(sim, 'ann')));
    sensor.close();
    advance(100);
    expect(sent()).to.satisfy((names) => names.every((name) => /^(ReadSysPara|GenImg|Img2Tz|Search)$/.test(name)));
  });

  it('does not open the port again after it was lost', () => {
    const { sim, sensor, at, failure, advance, states } = lightRig();
    at(500, () => sim.unplug());
    expect(failure(followed(sensor)).code).to.equal('disconnected');
    advance(1000);
    expect(states).to.eql(['idle', 'connecting', 'ready', 'idle']);
  });

  for (const unknownOpcode of ['silence', 0x01, 0x19]) {
    it(`enrolls and identifies though the light gets ${unknownOpcode}, and stops trying`, () => {
      const { sim, sensor, result, payloads } = lightRig('r503', { model: { unknownOpcode } });
      expect(result(enroll$(sensor).pipe(slowly(sim, 'cleo'), followWithLight(sensor))).slot).to.equal(2);
      expect(result(followed(sensor).pipe(slowly(sim, 'cleo')))).to.include({ type: 'matched', slot: 2 });
      expect(payloads).to.have.length(2);
    });
  }

  for (const kind of ['lost', 'late', 'doubled', 'damaged', 'stray', 'restart']) {
    it(`gives the right verdicts when the light's reply meets the fault "${kind}"`, () => {
      for (let seed = 1; seed <= 5; seed++) {
        const { sim, sensor, result } = lightRig('r503', { seed });
        const verdicts = ['ann', 'eve', 'bob', 'eve'].map((name) => {
          sim.faults.inject(kind, { opcode: 0x35, packet: 'reply', times: 2, ...(kind === 'late' && { ms: 400 }) });
          const verdict = result(followed(sensor).pipe(slowly(sim, name)));
          return verdict.slot ?? verdict.type;
        });
        expect(verdicts).to.eql([0, 'no-match', 1, 'no-match']);
      }
    });
  }
});
