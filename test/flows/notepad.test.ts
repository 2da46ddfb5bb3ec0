import { expect } from 'chai';
import { of, switchMap, Subject, startWith } from 'rxjs';
import {
  commands,
  createSensor,
  identify$,
  info$,
  pair$,
  random$,
  readNotepad$,
  send$,
  verify$,
  watchIdentify$,
  writeNotepad$,
} from '../../lib/index.js';
import { rig } from '../support/rig.js';
import { bytes } from '../support/scripted.js';

describe('the notepad', () => {
  it('takes text or bytes at any offset, and keeps the rest', () => {
    const { sim, sensor, result } = rig();
    const pattern = new Uint8Array(512).map((_, i) => (i % 250) + 1);
    result(writeNotepad$(sensor, { data: pattern }));
    expect(result(writeNotepad$(sensor, { data: 'Tür\0', offset: 30 }))).to.deep.equal({
      type: 'notepad-written',
      offset: 30,
      length: 5,
    });
    pattern.set(bytes('54 c3bc 72 00'), 30);
    expect(sim.notepad).to.deep.equal(pattern);
    expect(result(readNotepad$(sensor)).data).to.deep.equal(pattern);
    expect(result(readNotepad$(sensor, { offset: 30, length: 40 })).text).to.equal('Tür');
    expect(result(writeNotepad$(sensor, { data: '', offset: 511 })).length).to.equal(0);
  });

  it('refuses what does not fit, counting bytes', () => {
    const { sensor, failure, sent } = rig();
    expect(failure(writeNotepad$(sensor, { data: 'ü', offset: 511 })).code).to.equal('invalid-argument');
    expect(failure(readNotepad$(sensor, { offset: 500, length: 13 })).code).to.equal('invalid-argument');
    expect(sent()).to.deep.equal([]);
  });
});

describe('random$', () => {
  it('draws a new number each time', () => {
    const { sensor, result } = rig();
    expect(result(random$(sensor)).value).to.not.equal(result(random$(sensor)).value);
  });
});

describe('pairing', () => {
  const KEY = '000102030405060708090a0b0c0d0e0f101112131415161718';

  /** A paired module and a thief's, either of which can be behind one live port. */
  function swappable() {
    const own = rig();
    const thief = rig({ enrolled: ['thief'] }, {}, own);
    own.result(send$(own.sensor, commands.writeNotepad, { page: 15, content: bytes(`523350414952 01 ${KEY}`) }));
    const ports = [own, thief].map(({ sim }) => own.result(sim.connect({ imageDepth: 8 }).open()));
    const swap$ = new Subject();
    let port = ports[0];
    const bytes$ = swap$.pipe(
      startWith(0),
      switchMap((i) => (port = ports[i]).bytes$),
    );
    const connection = { imageDepth: 8, bytes$, write: (data) => port.write(data), close: () => [] };
    const sensor = createSensor(
      { name: 'door', scheduler: own.scheduler, open: () => of(connection) },
      { pairing: `v1-15-${KEY}` },
    );
    return { ...own, thief, sensor, swap: () => swap$.next(1) };
  }

  it('writes a random version 1 record that its secret then opens', async () => {
    const { sim, sensor, result, by } = rig();
    const { secret } = result(pair$(sensor, { page: 2 }));
    expect(sim.notepad.slice(64, 96)).to.deep.equal(bytes(`523350414952 01 ${secret.slice('v1-2-'.length)}`));
    await sensor.close();
    const paired = createSensor(sim.transport, { pairing: secret });
    expect(result(identify$(paired).pipe(by('ann'))).type).to.equal('matched');
    expect(result(pair$(paired, { page: 2, overwrite: true })).secret).to.not.equal(secret);
    expect(result(identify$(paired).pipe(by('ann'))).type).to.equal('matched');
  });

  it('refuses a page with other data, and an earlier pairing unless told', () => {
    const { sensor, result, failure } = rig();
    result(writeNotepad$(sensor, { data: 'x' }));
    expect(failure(pair$(sensor, { page: 0, overwrite: true })).code).to.equal('page-occupied');
    result(pair$(sensor));
    expect(failure(pair$(sensor)).message).to.include('already paired');
  });

  it('gives wrong-sensor on connecting to another module', () => {
    const { sensor, failure } = rig({}, { pairing: `v1-15-${KEY}` });
    expect(failure(info$(sensor))).to.include({ code: 'wrong-sensor', transient: false });
  });

  for (const [name, flow] of Object.entries({
    identify$,
    watchIdentify$,
    verify$: (sensor) => verify$(sensor, { slot: 0 }),
  })) {
    it(`gives wrong-sensor in place of the match of ${name} after a swap behind a live port`, () => {
      const { sensor, thief, swap, run, result, by } = swappable();
      expect(result(identify$(sensor).pipe(by('ann'))).type).to.equal('matched');
      swap();
      thief.sim.person.press('thief');
      const { error, types } = run(flow(sensor));
      expect(error.code).to.equal('wrong-sensor');
      expect(types).to.not.include('matched');
    });
  }

  it('raises no alarm for one refused read of the page', () => {
    const { sim, sensor, result, by } = swappable();
    sim.faults.inject('packet-error', { opcode: 0x19, confirmation: 0x26, skip: 1 });
    expect(result(identify$(sensor).pipe(by('ann'))).type).to.equal('matched');
  });

  it('hides the page from reads, and guards it against writes', () => {
    const { sim, sensor, result, failure } = swappable();
    const before = sim.notepad;
    expect(result(readNotepad$(sensor, { offset: 480 })).data).to.deep.equal(new Uint8Array(32));
    expect(failure(writeNotepad$(sensor, { data: 'abc', offset: 478 })).code).to.equal('page-occupied');
    expect(failure(send$(sensor, commands.writeNotepad, { page: 15, content: new Uint8Array(32) })).code).to.equal(
      'page-occupied',
    );
    expect(sim.notepad).to.deep.equal(before);
  });
});
