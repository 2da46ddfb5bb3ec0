import { expect } from 'chai';
import { concat, repeat } from 'rxjs';
import {
  capture$,
  captureImage$,
  clearLibrary$,
  commands,
  identify$,
  info$,
  light$,
  results,
  retryTransient,
  send$,
  verify$,
  watchIdentify$,
  watchTouch$,
} from '../../lib/index.js';
import { enrollPerson$, memoryStore, nameSlots$, syncPeople$, watchPeople$ } from '../../lib/people/index.js';
import { rig } from '../support/rig.js';

describe('identify$', () => {
  it('is cold, and sends only GenImg, a ping, Img2Tz and Search each time', () => {
    const { sensor, result, by, sent } = rig();
    const flow$ = identify$(sensor).pipe(by('bob'));
    expect([result(flow$).slot, result(flow$).slot]).to.deep.equal([1, 1]);
    expect(sent().join(' ')).to.equal('ReadSysPara GenImg ReadSysPara Img2Tz Search GenImg ReadSysPara Img2Tz Search');
  });

  it('searches only the range that it is given', () => {
    const { sensor, result, failure, by } = rig({ enrolled: { 5: 'ann', 1699: 'bob' } });
    const verdict = (name, range) => result(identify$(sensor, range).pipe(by(name))).type;
    expect(verdict('ann', { firstSlot: 5, lastSlot: 5 })).to.equal('matched');
    expect(verdict('ann', { firstSlot: 6 })).to.equal('no-match');
    expect(verdict('ann', { lastSlot: 4 })).to.equal('no-match');
    expect(verdict('bob', {})).to.equal('matched');
    for (const range of [{ firstSlot: 2, lastSlot: 1 }, { lastSlot: 1700 }]) {
      expect(failure(identify$(sensor, range)).code).to.equal('invalid-argument');
    }
  });

  it('asks again only when a finger cannot be taken several times over', () => {
    const retries = (times) => {
      const { sim, sensor, run, by } = rig();
      sim.faults.inject('packet-error', { opcode: 0x01, confirmation: 0x03, times });
      return run(identify$(sensor).pipe(by('ann'))).events.filter(({ type }) => type === 'retry');
    };
    expect([retries(2), retries(3)]).to.deep.equal([[], [{ type: 'retry', reason: 'unreadable' }]]);
  });

  it('reports a hardware fault by its code', () => {
    const { sim, sensor, failure } = rig();
    sim.faults.inject('packet-error', { opcode: 0x01, confirmation: 0x29 });
    expect(failure(identify$(sensor))).to.include({ code: 'refused', confirmation: 0x29 });
  });
});

describe('images', () => {
  for (const [imageSize, width, height] of [
    ['192x192', 192, 192],
    ['256x288', 256, 288],
  ]) {
    it(`captures one of ${imageSize} with progress, and identifies it`, () => {
      const { sensor, run, result, by } = rig({ model: { imageSize } });
      const { events, result: image } = run(captureImage$(sensor).pipe(by('bob')));
      expect(image).to.include({ type: 'image', width, height });
      expect(image.pixels).to.have.length(width * height);
      expect(image.pixels.every((pixel) => pixel % 17 === 0)).to.equal(true);
      expect(events.at(-2)).to.deep.equal({
        type: 'progress',
        done: (width * height) / 2,
        total: (width * height) / 2,
      });
      expect(result(identify$(sensor, { image })).slot).to.equal(1);
    });
  }

  it('takes the finger again when a restart has emptied the image', () => {
    const { sim, sensor, result, by } = rig();
    sim.faults.inject('restart', { opcode: 0x0a });
    const image = result(captureImage$(sensor).pipe(by('bob')));
    expect(result(identify$(sensor, { image })).slot).to.equal(1);
  });

  it('does not judge the previous person when the download is lost', () => {
    const { sim, sensor, result, by } = rig();
    const image = result(captureImage$(sensor).pipe(by('eve')));
    result(identify$(sensor).pipe(by('ann')));
    sim.faults.inject('lost', { opcode: 0x0b, packet: 'end' });
    expect(result(identify$(sensor, { image }))).to.deep.equal({ type: 'no-match' });
  });

  it('refuses a size that is not known, or not this module’s', () => {
    const { sensor, failure } = rig();
    const grey = (width, height) => ({ image: { width, height, pixels: new Uint8Array(width * height).fill(0x88) } });
    expect(failure(identify$(sensor, grey(100, 100))).message).to.include('192 × 192 or 256 × 288');
    expect(failure(identify$(sensor, grey(256, 288))).message).to.include('this module takes 192 × 192');
    expect(failure(identify$(sensor, grey(192, 192))).code).to.equal('bad-scan');
  });

  it('says why a module refuses one at 32-byte packets', () => {
    const { sensor, failure, result, by } = rig({ packetSize: 32, model: { refusesSmallImagePackets: true } });
    const image = result(captureImage$(sensor).pipe(by('ann')));
    expect(failure(identify$(sensor, { image })).hint).to.include('packet size');
  });
});

describe('verify$', () => {
  it('says that a slot is empty before it asks for a finger', () => {
    const { sensor, run } = rig();
    const { error, events } = run(verify$(sensor, { slot: 9 }));
    expect([error.code, events]).to.deep.equal(['slot-empty', []]);
  });

  it('needs exactly one of a slot and a template', () => {
    const { sim, sensor, failure } = rig();
    for (const options of [
      undefined,
      {},
      { slot: 0, template: sim.template('ann') },
      { template: new Uint8Array(496) },
    ]) {
      expect(failure(verify$(sensor, options)).code).to.equal('invalid-argument');
    }
  });

  it('compares with a template that the host holds, and never with the one before it', () => {
    const { sim, sensor, result, by } = rig({ enrolled: [] });
    expect(result(verify$(sensor, { template: sim.template('cy') }).pipe(by('cy')))).to.have.keys('type', 'score');
    sim.faults.inject('lost', { opcode: 0x09, packet: 'end' });
    expect(result(verify$(sensor, { template: sim.template('di') }).pipe(by('cy')))).to.deep.equal({
      type: 'no-match',
    });
  });
});

describe('freshPress', () => {
  const freshPress = true;

  it('gives one verdict for each press under repeat(), however long it is held', () => {
    const { sim, sensor, start, advance } = rig();
    const { types } = start(identify$(sensor, { freshPress }).pipe(repeat(), results()));
    for (const finger of ['eve', 'ann', 'ann']) {
      sim.person.tap(finger, 5000);
      advance(6000);
    }
    expect(types).to.deep.equal(['no-match', 'matched', 'matched']);
  });

  it('waits for the second of two people, where the default reads the first again', () => {
    const slots = (options) => {
      const { sim, sensor, run, at } = rig();
      sim.person.tap('ann', 3000);
      at(4000, () => sim.person.press('bob'));
      return run(concat(identify$(sensor), identify$(sensor, options)).pipe(results())).events.map(({ slot }) => slot);
    };
    expect([slots({ freshPress }), slots({})]).to.deep.equal([
      [0, 1],
      [0, 0],
    ]);
  });

  it('holds in every flow that asks for a finger, also after a long rest', () => {
    const { sim, sensor, run, advance } = rig();
    sim.person.press('ann');
    run(identify$(sensor));
    for (const flow$ of [
      identify$(sensor, { freshPress }),
      verify$(sensor, { slot: 0, freshPress }),
      capture$(sensor, 1, { freshPress }),
      captureImage$(sensor, { freshPress }),
      enrollPerson$(sensor, memoryStore(), { name: 'Ann', freshPress }),
    ]) {
      advance(120_000);
      const { types, error } = run(flow$);
      expect([types.filter((type) => type !== 'progress'), error?.code]).to.deep.equal([
        ['lift-finger'],
        'finger-timeout',
      ]);
    }
  });

  it('asks for no lift once the finger has gone', () => {
    const { sim, sensor, run, by } = rig();
    run(identify$(sensor).pipe(by('ann')));
    sim.person.lift();
    expect(run(identify$(sensor, { freshPress }).pipe(by('bob'))).types).to.deep.equal([
      'place-finger',
      'captured',
      'matched',
    ]);
  });
});

describe('operators', () => {
  it('results() leaves only the result', () => {
    const { sensor, run, by } = rig();
    expect(run(identify$(sensor).pipe(by('eve'), results())).events).to.deep.equal([{ type: 'no-match' }]);
  });

  it('retryTransient() backs off until the port is back, or its count is used up', () => {
    const { sim, sensor, run, at, scheduler } = rig();
    sim.unplug();
    const heard = [];
    const { error, took } = run(
      info$(sensor).pipe(retryTransient({ scheduler, onRetry: ({ code }) => heard.push(code) })),
    );
    expect([error.code, took]).to.deep.equal(['port-not-found', 200 + 400 + 800]);
    expect(heard).to.deep.equal(Array(3).fill('port-not-found'));
    at(500, () => sim.plug());
    expect(run(info$(sensor).pipe(retryTransient({ scheduler }))).result.type).to.equal('info');
  });

  it("retryTransient() waits on the sensor's scheduler, whatever the flow", () => {
    const { sim, sensor, run } = rig({}, { model: 'r503' });
    const store = memoryStore();
    sim.unplug();
    for (const flow$ of [
      identify$(sensor),
      clearLibrary$(sensor),
      light$(sensor, { effect: 'off' }),
      send$(sensor, commands.templeteNum),
      watchTouch$(sensor),
      watchIdentify$(sensor),
      watchPeople$(sensor, store),
      syncPeople$(sensor, store),
      nameSlots$(sensor, store),
      enrollPerson$(sensor, store, { name: 'Ann' }),
    ]) {
      const { error, took } = run(flow$.pipe(retryTransient()));
      expect([error.code, took]).to.deep.equal(['port-not-found', 200 + 400 + 800]);
    }
  });

  it('retryTransient() does not repeat a wrong password or a wait for nobody', () => {
    const locked = rig({ password: 1 }, { password: 2 });
    locked.failure(info$(locked.sensor).pipe(retryTransient({ scheduler: locked.scheduler })));
    expect(locked.sent().filter((name) => name === 'VfyPwd')).to.have.length(1);
    const alone = rig();
    expect(alone.run(identify$(alone.sensor).pipe(retryTransient({ scheduler: alone.scheduler }))).types).to.deep.equal(
      ['place-finger'],
    );
  });
});
