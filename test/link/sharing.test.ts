import { expect } from 'chai';
import { concat, merge, NEVER, timer } from 'rxjs';
import {
  backup$,
  capture$,
  captureImage$,
  commands,
  deleteSlots$,
  identify$,
  info$,
  listSlots$,
  random$,
  search$,
  send$,
  waitForLift$,
  watchTouch$,
} from '../../lib/index.js';
import { rig } from '../support/rig.js';

describe('sharing the sensor', () => {
  it('runs flows one at a time, in order', () => {
    const { sensor, run, by, sent } = rig();
    const { types } = run(merge(identify$(sensor).pipe(by('ann')), random$(sensor), info$(sensor)));
    expect(types).to.deep.equal(['place-finger', 'captured', 'matched', 'random', 'info']);
    expect(sent().join(' ')).to.equal(
      'ReadSysPara GenImg ReadSysPara Img2Tz Search ReadSysPara GetRandomCode ReadSysPara TempleteNum',
    );
  });

  it("keeps others out of a user's exclusive, and queues the flows inside it", () => {
    const { sensor, run, scheduler } = rig();
    const mine$ = sensor.exclusive((held) =>
      concat(merge(info$(held), listSlots$(held)), timer(5000, scheduler), info$(held)),
    );
    expect(run(merge(mine$, random$(sensor))).types).to.deep.equal(['info', 'slots', undefined, 'info', 'random']);
  });

  it('lets users compose the steps, and resends for them too', () => {
    const { sim, sensor, run, by } = rig();
    sim.faults.inject('lost', { opcode: 0x04, packet: 'reply' });
    const own$ = sensor.exclusive((held) =>
      concat(capture$(held, 2), search$(held, { buffer: 2 }), waitForLift$(held)),
    );
    expect(run(own$.pipe(by('bob'))).types).to.deep.equal(['place-finger', 'captured', 'matched', 'lift-finger']);
  });

  it('does not search a template that was loaded, or the person before a capture that failed', () => {
    const { sensor, result, failure, by } = rig();
    result(send$(sensor, commands.loadChar, { buffer: 1, slot: 0 }));
    expect(failure(search$(sensor)).code).to.equal('buffer-lost');
    result(capture$(sensor).pipe(by('ann')));
    expect(failure(capture$(sensor)).code).to.equal('finger-timeout');
    expect(failure(search$(sensor)).code).to.equal('buffer-lost');
  });

  it('searches only its own capture, never the person that another flow left', () => {
    const { sensor, result, failure, by } = rig();
    const annIdentifies = () => result(identify$(sensor).pipe(by('ann')));
    annIdentifies();
    expect(failure(search$(sensor)).code).to.equal('buffer-lost');
    const otherBuffer$ = sensor.exclusive((held) => concat(capture$(held, 2), search$(held)));
    expect(failure(otherBuffer$.pipe(by('eve'))).code).to.equal('buffer-lost');
    result(capture$(sensor).pipe(by('eve')));
    annIdentifies();
    expect(failure(search$(sensor)).code).to.equal('buffer-lost');
    expect(result(concat(capture$(sensor), search$(sensor)).pipe(by('bob'))).slot).to.equal(1);
    expect(failure(search$(sensor)).code).to.equal('buffer-lost');
  });

  it('gives sensor-busy, not a deadlock, for the outer sensor inside', () => {
    const { sensor, run, result } = rig({}, { timeouts: { lock: 2000 } });
    const { error, took } = run(sensor.exclusive(() => info$(sensor)));
    expect([error.code, took]).to.deep.equal(['sensor-busy', 2000]);
    expect(result(info$(sensor)).type).to.equal('info');
  });

  describe('behind a job of two minutes', () => {
    const behind = (job, sensorOptions = {}) => {
      const enrolled = Array.from({ length: 120 }, (_, slot) => `person ${slot}`);
      const { sim, sensor, start, run } = rig({ enrolled, timing: { LoadChar: 900 } }, sensorOptions);
      start(job(sensor, sim));
      return run(deleteSlots$(sensor, { slots: [0] }));
    };

    it('a flow waits for as long as the job makes progress, also inside an exclusive', () => {
      for (const job of [(sensor) => backup$(sensor), (sensor) => sensor.exclusive((held) => backup$(held))]) {
        const { result, took } = behind(job);
        expect(result).to.deep.equal({ type: 'deleted', count: 1 });
        expect(took).to.be.above(120_000);
      }
    });

    it('and then for a minute', () => {
      const { error, took } = behind((sensor) => sensor.exclusive((held) => concat(backup$(held), NEVER)));
      expect(error.code).to.equal('sensor-busy');
      expect(took).to.be.within(179_000, 184_000);
    });

    it('but no longer than the user says', () => {
      const { error, took } = behind((sensor) => backup$(sensor), { timeouts: { lock: 60_000 } });
      expect([error.code, took]).to.deep.equal(['sensor-busy', 60_000]);
    });
  });

  it('takes a queue that moves for progress, but not an exclusive that only keeps busy', () => {
    const { sensor, start, run, scheduler } = rig();
    for (let i = 0; i < 3; i++) start(sensor.exclusive(() => timer(40_000, scheduler)));
    expect(run(info$(sensor)).result.type).to.equal('info');
    start(sensor.exclusive((held) => watchTouch$(held)));
    expect(run(info$(sensor))).to.nested.include({ 'error.code': 'sensor-busy', took: 60_000 });
  });

  it('lets a watcher wait as long as it takes', () => {
    const { sim, sensor, start, advance } = rig({}, { timeouts: { lock: 2000 } });
    const holder = start(sensor.exclusive(() => NEVER));
    const watcher = start(watchTouch$(sensor));
    advance(100_000);
    holder.stop();
    sim.person.press('ann');
    advance(500);
    expect(watcher.types).to.deep.equal(['touch']);
  });

  it('only errors on a held sensor once it is released', () => {
    const { sensor, result, failure, start, sent } = rig();
    let leftRunning;
    const held = result(
      sensor.exclusive((inner) => {
        leftRunning = start(identify$(inner));
        return [inner];
      }),
    );
    expect(leftRunning.error.code).to.equal('closed');
    expect(failure(info$(held)).message).to.include('released');
    expect(failure(watchTouch$(held)).code).to.equal('closed');
    result(info$(sensor));
    expect(sent()).to.not.include('GenImg');
  });

  it('is free again after work that throws, even a thousand in a row', () => {
    const { sensor, start, result } = rig();
    const holder = start(sensor.exclusive(() => NEVER));
    const throwing = () => {
      throw new Error('mine');
    };
    const runs = Array.from({ length: 5000 }, () => start(sensor.exclusive(throwing)));
    holder.stop();
    expect(runs.filter(({ error }) => error.message !== 'mine')).to.have.length(0);
    expect(result(info$(sensor)).type).to.equal('info');
  });

  it('finishes a cancelled transfer before the next flow starts', () => {
    const { sensor, start, advance, result, by, sent } = rig();
    const image = start(captureImage$(sensor).pipe(by('ann')));
    advance(1500);
    image.stop();
    result(random$(sensor));
    expect(sent()).to.deep.equal(['ReadSysPara', 'GenImg', 'UpImage', 'GetRandomCode']);
  });

  it('sends nothing for a flow that left the queue', () => {
    const { sensor, start, advance, sent } = rig();
    start(info$(sensor));
    start(random$(sensor)).stop();
    advance(1000);
    expect(sent()).to.not.include('GetRandomCode');
  });
});
