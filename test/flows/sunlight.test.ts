import { expect } from 'chai';
import { concat } from 'rxjs';
import {
  capture$,
  commands,
  enroll$,
  identify$,
  send$,
  waitForLift$,
  watchIdentify$,
  watchTouch$,
} from '../../lib/index.js';
import { rig } from '../support/rig.js';

const PRESSES = ['ann', 'ann', 'bob', 'eve', 'bob', 'ann'];
const verdicts = ({ events }) => events.map(({ type, slot }) => slot ?? type);

describe('in sunlight', () => {
  const sunlit = (options = {}) => {
    const sunny = rig({}, options);
    sunny.sim.sunlight(true);
    return sunny;
  };
  const pressAll = ({ sim, advance }) => {
    advance(4000);
    for (const name of PRESSES) {
      sim.person.tap(name, 1000);
      advance(2500);
    }
  };

  it('a watcher gives one verdict for each press', () => {
    const sunny = sunlit();
    const [doors, touches] = [watchIdentify$(sunny.sensor), watchTouch$(sunny.sensor)].map(sunny.start);
    pressAll(sunny);
    expect(verdicts(doors)).to.deep.equal([0, 0, 1, 'no-match', 1, 0]);
    // The sun itself is a touch for its first three seconds.
    expect(touches.types).to.deep.equal(Array(7).fill(['touch', 'release']).flat());
  });

  it('unless that is turned off', () => {
    const sunny = sunlit({ sunlight: false });
    const watcher = sunny.start(watchIdentify$(sunny.sensor));
    pressAll(sunny);
    expect(verdicts(watcher)).to.deep.equal([0]);
  });

  it('a press costs one extraction', () => {
    const { sim, sensor, start, advance, sent } = sunlit();
    start(watchIdentify$(sensor));
    advance(4000);
    sim.person.press('ann');
    sent();
    advance(1500);
    expect(sent().join())
      .to.include('GenImg,ReadSysPara,Img2Tz,Search')
      .and.not.match(/Img2Tz,(ReadSysPara,)?Img2Tz/);
  });

  it('the sun is one poor press at most', () => {
    const { sensor, start, advance } = sunlit();
    const watcher = start(watchIdentify$(sensor, { detailed: true }));
    advance(60_000);
    expect(watcher.types).to.deep.equal(['retry']);
  });

  it('one-shot flows and a loop of steps work', () => {
    const { sensor, result, run, by, who } = sunlit();
    expect(result(enroll$(sensor).pipe(by('eve')))).to.deep.equal({ type: 'enrolled', slot: 2 });
    expect(who()[2]).to.equal('eve');
    const { types, error } = run(concat(waitForLift$(sensor), identify$(sensor), waitForLift$(sensor)).pipe(by('bob')));
    expect([types, error]).to.deep.equal([
      ['lift-finger', 'place-finger', 'captured', 'matched', 'lift-finger'],
      undefined,
    ]);
  });
});

describe('a glass that never clears, and always shows features', () => {
  it('gives a verdict for each new match, and no more misses', () => {
    const { sim, sensor, start, advance } = rig();
    const watcher = start(watchIdentify$(sensor));
    for (const name of PRESSES.flatMap((name) => ['glare', name])) {
      sim.person.press(name);
      advance(4000);
    }
    expect(verdicts(watcher)).to.deep.equal(['no-match', 0, 0, 1, 1, 0]);
  });

  it('does not report a finger that a one-shot flow took', () => {
    const { sim, sensor, start, advance, result } = rig();
    const watcher = start(watchIdentify$(sensor));
    sim.person.press('glare');
    advance(5000);
    const identifying = start(identify$(sensor));
    sim.person.press('ann');
    advance(10_000);
    expect([identifying.result.slot, verdicts(watcher)]).to.deep.equal([0, ['no-match']]);
    sim.person.press('bob');
    advance(2000);
    expect([result(identify$(sensor)).slot, verdicts(watcher)]).to.deep.equal([1, ['no-match', 1]]);
  });
});

describe('a finger that is held still', () => {
  for (const [name, verdict] of [
    ['ann', 0],
    ['eve', 'no-match'],
  ]) {
    it(`gives one verdict for ${name}`, () => {
      const { sim, sensor, start, advance } = rig();
      const [doors, touches] = [watchIdentify$(sensor), watchTouch$(sensor)].map(start);
      sim.person.press(name);
      advance(60_000);
      expect([verdicts(doors), touches.types]).to.deep.equal([[verdict], ['touch']]);
    });
  }

  it('is not reported after an enrolment, on a module that allows one Search for a press', () => {
    const { sim, sensor, start, advance } = rig({ model: { searchNeedsLift: true } });
    const watcher = start(watchIdentify$(sensor));
    const enrolment = start(enroll$(sensor));
    advance(500);
    sim.person.tap('eve', 700);
    advance(1500);
    sim.person.press('eve');
    advance(6000);
    sim.restart();
    advance(6000);
    expect([enrolment.result.slot, watcher.events]).to.deep.equal([2, []]);
  });

  it("does not get into a buffer that a program's own steps have filled", () => {
    const { sim, sensor, result, at } = rig();
    sim.person.press('bob');
    at(9000, () => sim.person.lift());
    const steps = (held) =>
      concat(
        send$(held, commands.loadChar, { buffer: 2, slot: 0 }),
        capture$(held, 1),
        waitForLift$(held),
        send$(held, commands.upChar, { buffer: 2 }),
      );
    expect(result(sensor.exclusive(steps)).data).to.deep.equal(sim.template('ann'));
  });
});
