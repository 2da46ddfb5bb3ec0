import { expect } from 'chai';
import { takeWhile } from 'rxjs';
import { backup$, formatBackup, orThrow, parseBackup, restore$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';

const SLOTS = 1700;
const faults = { rate: 0.01 };

describe('a full library, with 1% of packets faulty @sweep', () => {
  let original: ReadonlyMap<number, Uint8Array>;
  let file: string;

  const hex = (library: typeof original) =>
    [...library].map(([slot, data]) => `${slot} ${Buffer.from(data).toString('hex')}`);
  const until = (done: number) => takeWhile((event: { done?: number }) => (event.done ?? 0) < done);

  before(() => {
    const enrolled = Array.from({ length: SLOTS }, (_, slot) => `person ${slot}`);
    const { sim, sensor, run, result } = rig({ enrolled, faults, seed: 1 });
    original = sim.library;
    run(backup$(sensor).pipe(until(100)));
    file = formatBackup(result(backup$(sensor)).backup);
  });

  it('goes through a file to another module, byte for byte', () => {
    const { sim, sensor, result, log } = rig({ enrolled: [], faults, seed: 2 });
    expect(result(restore$(sensor, { backup: orThrow(parseBackup(file)) })).count).to.equal(SLOTS);
    expect(hex(sim.library)).to.deep.equal(hex(original));
    expect(log.filter(({ type }) => type === 'fault')).to.have.length.above(100);
  });

  it('gets there too when it is cancelled, unplugged and run again, without storing a slot anew', () => {
    const { sim, sensor, run, result, failure, at, log } = rig({ enrolled: [], faults, seed: 3 });
    const job$ = restore$(sensor, { backup: orThrow(parseBackup(file)) });

    run(job$.pipe(until(400)));
    expect(sim.library.size).to.equal(400);

    at(200_000, () => sim.unplug());
    expect(failure(job$).code).to.equal('disconnected');
    const reached = sim.library.size;
    expect(reached).to.be.within(401, SLOTS - 1);

    sim.plug();
    log.length = 0;
    expect(result(job$).count).to.equal(SLOTS);
    expect(hex(sim.library)).to.deep.equal(hex(original));
    expect(log.filter(({ type, slot }) => type === 'store' && slot < reached)).to.deep.equal([]);
  });
});
