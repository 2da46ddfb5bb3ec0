import { expect } from 'chai';
import { concatMap, NEVER, throwError, timer } from 'rxjs';
import { entryOf, withEntry } from '../../lib/door/logbook.js';
import { describe as inWords } from '../../integrations/words/index.js';
import { sweep } from '../support/sweep.js';
import { doorRig } from './rig.js';

describe('what a door says of its lock', () => {
  /** Its command behaves as `lock.is` says when it starts. */
  function withLock(is: string) {
    const lock = { is, calls: 0 };
    const unlock = () => {
      lock.calls++;
      if (lock.is === 'stuck') return NEVER;
      const pulse$ = timer(3000, rig.scheduler);
      return lock.is === 'done' ? pulse$ : pulse$.pipe(concatMap(() => throwError(() => new Error('No relay.'))));
    };
    const rig = doorRig({ unlock });
    const log = () =>
      rig.heard
        .reduce((entries, event) => {
          const entry = entryOf('front', event, entries);
          return entry ? withEntry(entries, entry) : entries;
        }, [])
        .reverse();
    return { ...rig, lock, log };
  }

  for (const [outcome, health, words] of [
    ['done', 'ok', 'Matched Ann. The unlock command ran.'],
    ['failed', 'down', 'Matched Ann. The unlock command failed.'],
    ['stuck', 'down', 'Matched Ann. The unlock command did not end.'],
  ]) {
    it(`follows a match with \`${outcome}\` once that is known, and is then ${health}`, () => {
      const { press, advance, of, state, log } = withLock(outcome);
      press('ann');
      expect([of('lock'), inWords(log()[1])]).to.deep.equal([[], 'Matched Ann.']);
      advance(120_000);
      expect(of('lock').map(({ of, outcome }) => [of, outcome])).to.deep.equal([[of('matched')[0].id, outcome]]);
      expect([state().health, inWords(log()[1])]).to.deep.equal([health, words]);
    });
  }

  it("says `busy` for a match during someone else's", () => {
    const { press, advance, of, lock } = withLock('done');
    press('ann');
    press('bob');
    advance(5000);
    const [ann, bob] = of('matched');
    expect(of('lock').map(({ of, outcome }) => [of, outcome])).to.deep.equal([
      [bob.id, 'busy'],
      [ann.id, 'done'],
    ]);
    expect(lock.calls).to.equal(1);
  });

  it('answers a request with `running` after a second, or with `wait` at the end', () => {
    const { ask, advance, lock, log } = withLock('failed');
    expect(ask('unlock').result).to.deep.equal({ type: 'unlocked', running: true });
    advance(3000);
    expect(ask('unlock', { wait: true }).error.code).to.equal('unlock-failed');
    lock.is = 'done';
    expect(ask('unlock', { wait: true }).result).to.deep.equal({ type: 'unlocked' });
    expect(log().map(({ what, lock }) => lock ?? what)).to.deep.equal([
      ...['start', 'failed', 'problem', 'failed', 'problem', 'done', 'cleared'],
    ]);
  });

  it('refuses a request that is over 10 s old, and tells of no `unlock`', () => {
    const { door, run, lock, of } = withLock('done');
    expect(run(door.request$('unlock', {}, 'test', undefined, 10_001)).error.code).to.equal('late');
    expect([lock.calls, of('unlock')]).to.deep.equal([0, []]);
    expect(run(door.request$('unlock', {}, 'test', undefined, 9000)).error).to.equal(undefined);
  });

  sweep(
    'logs presses that cannot be read together, until someone is matched or ten minutes have passed',
    { short: { presses: 10, counts: [3, 10] }, whole: { presses: 160, counts: [3, 150, 10] } },
    ({ presses, counts }) => {
      const { sim, advance, press, log } = withLock('done');
      const smudge = (times: number) => {
        for (let i = 0; i < times; i++) {
          sim.person.smudge('ann');
          advance(2000);
          sim.person.lift();
          advance(2000);
        }
      };
      smudge(3);
      press('ann');
      smudge(presses);
      const runs = log().filter(({ what }) => what === 'unreadable');
      expect(runs.map(({ count }) => count)).to.deep.equal(counts);
      expect(inWords(runs[0])).to.equal('3 presses within 1 min could not be read. The print was smudged.');
    },
  );
});
