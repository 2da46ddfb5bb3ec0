import { expect } from 'chai';
import { from, map } from 'rxjs';
import { backup$, createSensor, deleteSlots$, encodePacket, framePackets, writeTemplates$ } from '../../lib/index.js';
import { adoptSlot$, enrollPerson$, identifyPerson$ } from '../../lib/people/index.js';
import { lookalikesOf } from '../../lib/people/copies.js';
import type { Owner } from '../../lib/people/owners.js';
import { door, storeWith } from './rig.js';

describe('a module that uploads the same bytes for everyone', () => {
  function garbling(enrolled) {
    const rig = door({ enrolled });
    const garble = (packet) =>
      encodePacket(
        ['data', 'end'].includes(packet.type) ? { ...packet, payload: packet.payload.map((_, i) => i) } : packet,
      );
    const open = () =>
      from(rig.sim.transport.open()).pipe(
        map((connection) => ({
          ...connection,
          bytes$: connection.bytes$.pipe(framePackets(rig.scheduler), map(garble)),
        })),
      );
    return { ...rig, sensor: createSensor({ ...rig.sim.transport, open }) };
  }

  it('enrolls nobody by name', () => {
    const { sensor, store, failure, by, names, who } = garbling(['eve']);
    expect(failure(enrollPerson$(sensor, store, { name: 'Ann' }).pipe(by('ann'))).code).to.equal('unsupported');
    expect(failure(adoptSlot$(sensor, store, { slot: 0, name: 'Eve' })).code).to.be.oneOf([
      'unsupported',
      'line-fault',
    ]);
    expect([names(), who()]).to.deep.equal([[], { 0: 'eve' }]);
  });

  it('gives no backup', () => {
    const { sensor, failure } = garbling(['ann', 'bob']);
    expect(failure(backup$(sensor)).code).to.equal('unsupported');
  });
});

describe('an altered copy that no sync has seen', () => {
  it('is known although it is padded too', () => {
    const store = storeWith(['Ann']);
    const { sensor, sim, result, sync, identify } = door(
      { model: { stampsTemplates: true, templateSize: 512 } },
      store,
    );
    sync();
    result(writeTemplates$(sensor, { templates: [sim.library.get(0)] }));
    result(deleteSlots$(sensor, { slots: [0] }));
    expect(identify('ann').person.name).to.equal('Ann');
    expect(sync().written).to.equal(0);
  });

  it('gives way to a slot that is known, unless that is out of range', () => {
    const { sensor, store, sim, result, identify, by } = door({ model: { stampsTemplates: true } });
    result(enrollPerson$(sensor, store, { name: 'Ann', slot: 3 }).pipe(by('ann')));
    result(writeTemplates$(sensor, { templates: [sim.library.get(3)] }));
    expect(identify('ann').slot).to.equal(3);
    expect(result(identifyPerson$(sensor, store, { lastSlot: 2 }).pipe(by('ann'))).slot).to.equal(0);
  });

  it('may be of another finger than the nearest', () => {
    const template = (...start) => Uint8Array.from({ length: 496 }, (_, i) => start[i] ?? 7);
    const owners = [template(1, 5), template(2, 0)].map((template, id) => ({ finger: { id, template } }));
    expect(lookalikesOf(owners as unknown as Owner[], template(2, 5))).to.have.length(2);
  });
});
