import { expect } from 'chai';
import { VirtualTimeScheduler } from 'rxjs';
import { createDoor } from '../../examples/node-events/door.js';

type Door = ReturnType<typeof createDoor>;

const ACTS = {
  known: (door: Door) => door.admit({ slot: 7 }),
  stranger: (door: Door) => door.refuse(),
  shut: (door: Door) => door.shut(),
};

/** Plays acts at the given seconds, and returns what the relay and the log did, each with its second. */
function play(script: Record<number, keyof typeof ACTS>): { relay: string[]; log: string[] } {
  const scheduler = new VirtualTimeScheduler();
  const seen = { relay: Array<string>(), log: Array<string>() };
  const note = (list: string[], what: string) => list.push(`${scheduler.now() / 1000} ${what}`);
  const door = createDoor({
    relay: { unlock: () => note(seen.relay, 'unlock'), lock: () => note(seen.relay, 'lock') },
    log: (event: string) => note(seen.log, event),
    scheduler,
  });
  for (const [second, act] of Object.entries(script)) scheduler.schedule(() => ACTS[act](door), Number(second) * 1000);
  scheduler.flush();
  return seen;
}

describe("the door's rules", () => {
  it('unlock for three seconds from the last match', () => {
    expect(play({ 0: 'known', 2: 'known' }).relay).to.deep.equal(['0 unlock', '2 unlock', '5 lock']);
  });

  it('keep everyone out for thirty seconds after three strangers', () => {
    const { relay, log } = play({
      0: 'stranger',
      1: 'stranger',
      2: 'stranger',
      20: 'stranger',
      31: 'known',
      33: 'known',
    });
    expect(relay).to.deep.equal(['33 unlock', '36 lock']);
    expect(log).to.include.members(['2 lockout', '31 refused', '32 lockout-ended']);
  });

  it('lock out again after three more', () => {
    const { log } = play({
      0: 'stranger',
      1: 'stranger',
      2: 'stranger',
      40: 'stranger',
      41: 'stranger',
      42: 'stranger',
    });
    expect(log.filter((line) => line.endsWith('lockout'))).to.deep.equal(['2 lockout', '42 lockout']);
  });

  it('count strangers anew after a match', () => {
    const { relay } = play({ 0: 'stranger', 1: 'stranger', 2: 'known', 10: 'stranger', 11: 'stranger', 12: 'known' });
    expect(relay).to.include('12 unlock');
  });

  it('lock at once and leave no timer when shut', () => {
    expect(play({ 0: 'known', 1: 'shut' }).relay).to.deep.equal(['0 unlock', '1 lock']);
    expect(play({ 0: 'stranger', 1: 'stranger', 2: 'stranger', 3: 'shut' }).log.at(-1)).to.equal('2 lockout');
  });

  it('do not unlock if the log cannot be written', () => {
    const door = createDoor({
      relay: { unlock: () => expect.fail('The door was unlocked.') },
      log: () => {
        throw new Error('The disk is full.');
      },
    });
    expect(() => door.admit({ slot: 7 })).to.throw('The disk is full.');
  });
});
