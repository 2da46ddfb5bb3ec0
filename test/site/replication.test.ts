import { expect } from 'chai';
import { BehaviorSubject, concatMap, filter, throwError } from 'rxjs';
import { emptyRoster } from '../../lib/people/index.js';
import { remove, rename } from '../../lib/people/roster.js';
import { createSiteKeys } from '../../lib/site/keys.js';
import { fingerTopic } from '../../lib/site/topics.js';
import { crowd, enrolled, namesIn, rosterOf } from '../mqtt/rosters.js';
import { silentSwap } from '../support/silent-swap.js';
import { siteRig, verdictsAt } from './rig.js';

const MANIFEST = 'r301t/site/manifest';

describe('a site', () => {
  /** Ann and Bob, at revision 2. */
  function inStep() {
    const site = siteRig();
    const first = rosterOf('Ann', 'Bob');
    const [leader, back] = [site.leader(first), site.follower()];
    back.at(2);
    leader.inStep(1);
    return { site, first, leader, back };
  }
  const withoutBob = (roster) => remove(roster, 'Bob');
  const isOfSite = ([topic]) => topic.startsWith('r301t/site/');

  it('brings each change to every door, and moves no other template', () => {
    const { site, leader, back } = inStep();
    const side = site.follower('side');
    side.at(2);
    const kept = [...site.broker.retained].filter(isOfSite);
    expect(kept).to.have.length(3);
    for (const [, payload] of kept) expect(payload.includes('Ann')).to.equal(false);
    const before = site.broker.past.length;
    leader.change((roster) => rename(withoutBob(enrolled(roster, 'Cy')), 'Ann', 'Anne'));
    for (const door of [back, side]) {
      door.at(5);
      expect(verdictsAt(door, 'Ann', 'Bob', 'Cy')).to.eql(['Anne', 'no-match', 'Cy']);
      expect(door.sim.library.size).to.equal(2);
      expect(door.events.filter(({ type }) => type === 'problem')).to.eql([]);
    }
    const fingers = site.broker.past
      .slice(before)
      .filter(isOfSite)
      .filter(([topic]) => topic !== MANIFEST);
    expect(fingers.map(([, payload]) => payload.length > 0)).to.have.members([true, false]);
    site.until(() => leader.state().behind.length === 0);
  });

  it('goes by a change while its copy is being saved, and reports the revision only then', () => {
    const site = siteRig();
    const isFree = new BehaviorSubject(true);
    const saving = (save) => isFree.pipe(filter(Boolean), concatMap(save));
    const [leader, back] = [site.leader(rosterOf('Ann', 'Bob')), site.follower('back', { saving })];
    back.at(2);
    isFree.next(false);
    leader.change((roster) => enrolled(roster, 'Cy'));
    site.until(() => back.sim.library.size === 3);
    expect(back.press('Cy')).to.equal('Cy');
    leader.change(withoutBob);
    site.until(() => back.state().latest === 4);
    expect(back.press('Bob')).to.equal('no-match');
    site.until(() => back.sim.library.size === 2);
    expect(back.state().revision).to.equal(2);
    isFree.next(true);
    back.at(4);
    expect(namesIn(back.roster())).to.eql(['Ann', 'Cy']);
  });

  it('holds a removal while its disk fails, says so, and saves it when the disk is back', () => {
    const site = siteRig();
    let isFull = false;
    const saving = (save) => (isFull ? throwError(() => new Error('No space is left.')) : save());
    const [leader, back] = [site.leader(rosterOf('Ann', 'Bob')), site.follower('back', { saving })];
    back.at(2);
    isFull = true;
    leader.change(withoutBob);
    back.at(3);
    expect(back.state().problems[0].message).to.include('a restart would lose').and.include('No space is left.');
    expect(verdictsAt(back, 'Ann', 'Bob')).to.eql(['Ann', 'no-match']);
    isFull = false;
    back.calm();
    expect(namesIn(back.roster())).to.eql(['Ann']);
  });

  it('notices another module with the same count, after a press has failed', () => {
    const site = siteRig();
    const sim = site.newModule({ enrolled: { 1: 'Bob', 5: 'Eve' } });
    const { transport, swap } = silentSwap(site.newModule(), sim);
    site.leader(rosterOf('Ann', 'Bob'));
    const back = site.follower('back', { sim: Object.create(sim, { transport: { value: transport } }) });
    back.at(2);
    swap();
    expect(back.press('Ann')).to.equal('no-match');
    site.until(() => back.sim.library.size === 3);
    expect(back.press('Ann')).to.equal('Ann');
  });

  it('names a door that is away, which opens alone and then catches up over many revisions', () => {
    const { site, leader, back } = inStep();
    back.stop();
    for (const name of crowd(40)) leader.change((roster) => remove(enrolled(roster, name), name));
    leader.change((roster) => enrolled(withoutBob(roster), 'Cy'));
    site.until(() => leader.state().behind?.[0]?.why === 'offline');
    expect(leader.state().behind).to.eql([{ door: 'back', revision: 2, why: 'offline' }]);
    site.stopBroker();
    const again = site.follower();
    expect(again.press('Ann')).to.equal('Ann');
    site.startBroker();
    again.at(84);
    expect(verdictsAt(again, 'Ann', 'Bob', 'Cy')).to.eql(['Ann', 'no-match', 'Cy']);
    site.until(() => leader.state()?.behind?.length === 0);
  });

  it('refuses a replayed or forged manifest, also after a restart, and the leader mends it', () => {
    const { site, leader, back } = inStep();
    const old = site.broker.retained.get(MANIFEST);
    leader.change(withoutBob);
    back.at(3);
    for (const [payload, code] of [
      [old, 'leader-behind'],
      [Buffer.alloc(1_900_000, 1), 'wrong-key'],
    ]) {
      site.broker.publish(MANIFEST, payload, true);
      back.emits(code);
      expect(verdictsAt(back, 'Ann', 'Bob')).to.eql(['Ann', 'no-match']);
      back.calm();
    }
    leader.calm();
    leader.stop();
    back.stop();
    site.broker.publish(MANIFEST, old, true);
    const again = site.follower();
    again.emits('leader-behind');
    expect(verdictsAt(again, 'Ann', 'Bob')).to.eql(['Ann', 'no-match']);
  });

  it('takes no forged template, and holds a removal while that one is missing', () => {
    const { site, leader, back } = inStep();
    back.stop();
    const roster = leader.change((roster) => enrolled(withoutBob(roster), 'Cy'));
    const topic = fingerTopic(roster.people[1].fingers[0].id);
    site.until(() => site.broker.retained.has(topic));
    leader.stop();
    site.broker.publish(topic, site.broker.retained.get(fingerTopic(roster.people[0].fingers[0].id)), true);
    const again = site.follower();
    again.emits('fetching');
    expect(verdictsAt(again, 'Ann', 'Bob', 'Cy')).to.eql(['Ann', 'no-match', 'no-match']);
    expect(again.state()).to.include({ revision: 2, latest: 4 });
    site.leader(roster);
    again.at(4);
    again.calm();
  });

  it('gives nothing to a door with a wrong key, and says why it is behind', () => {
    const { site, leader } = inStep();
    const side = site.follower('side', { siteKey: createSiteKeys().followerKey });
    site.until(() => leader.state().behind?.some(({ door, why }) => door === 'side' && why === 'wrong-key'));
    expect(side.press('Ann')).to.equal('no-match');
  });

  it('changes a stolen key by the steps in the manual, which shuts the thief out', () => {
    const { site, first, leader, back } = inStep();
    leader.stop();
    const thief = site.leader(enrolled(first, 'Eve'), 'thief');
    back.at(3);
    thief.stop();

    const { leaderKey, followerKey } = createSiteKeys();
    const rekeyed = site.leader(first, 'front', { siteKey: leaderKey });
    back.shows('wrong-key');
    expect(back.press('Ann')).to.equal('Ann');
    back.stop();
    const restarted = site.follower('back', { roster: emptyRoster(), siteKey: followerKey });
    restarted.at(2);
    rekeyed.calm();
    restarted.calm();
    expect(verdictsAt(restarted, 'Ann', 'Bob', 'Eve')).to.eql(['Ann', 'Bob', 'no-match']);
  });

  it('keeps to its roster under a second leader, and is calm when that stops', () => {
    const { site, leader, back } = inStep();
    const rival = site.leader(rosterOf('Eve', 'Fay', 'Gil', 'Hal'), 'rival');
    for (const door of [leader, rival, back]) door.emits('other-roster');
    leader.change(withoutBob);
    back.at(3);
    expect(verdictsAt(back, 'Ann', 'Bob', 'Eve')).to.eql(['Ann', 'no-match', 'no-match']);
    rival.stop();
    back.calm();
    leader.calm();
  });

  it('holds the removals of both of two leaders with one roster', () => {
    const { site, first, leader, back } = inStep();
    site.leader(enrolled(withoutBob(first), 'Cy'), 'rival');
    leader.emits('leader-behind');
    site.until(() => namesIn(leader.roster()).join() === 'Ann,Cy');
    site.until(() => namesIn(back.roster()).join() === 'Ann,Cy');
  });

  for (const running of [false, true]) {
    it(`survives a ${running ? 'running' : 'stopped'} leader that is put back to an older file and edited`, () => {
      const { site, first, leader, back } = inStep();
      leader.change((roster) => enrolled(withoutBob(roster), 'Cy'));
      back.at(4);
      if (running) leader.change(() => first);
      else leader.stop();
      const older = running ? leader : site.leader(first);
      expect(older.emits('leader-behind').message).to.match(/Still removed: Bob.*Taken back.*Cy/);
      const { revision } = older.change((roster) => enrolled(roster, 'Di', 'Ed', 'Flo'));
      site.until(() => back.state().revision >= revision && older.state().revision >= revision);
      expect(verdictsAt(back, 'Ann', 'Bob', 'Cy', 'Di')).to.eql(['Ann', 'no-match', 'Cy', 'Di']);
      expect(verdictsAt(older, 'Bob', 'Cy')).to.eql(['no-match', 'Cy']);
      back.calm();
      older.calm();

      older.stop();
      const mended = site.leader(back.roster());
      back.calm();
      site.until(() => mended.state()?.sensor === 'ready');
      mended.calm();
    });
  }

  it('is calm again by itself when a removal was all that the older file lacked', () => {
    const { first, leader, back } = inStep();
    leader.change(withoutBob);
    back.at(3);
    leader.change(() => first);
    leader.emits('leader-behind');
    leader.change((roster) => enrolled(roster, 'Cy'));
    back.at(4);
    leader.at(4);
    back.calm();
    leader.calm();
    expect(namesIn(leader.roster())).to.eql(['Ann', 'Cy']);
  });

  it('passes on a removal of someone whom the older file never had', () => {
    const { site, first, leader, back } = inStep();
    leader.change((roster) => enrolled(roster, 'Cy'));
    back.at(3);
    back.stop();
    const before = site.broker.retained.get(MANIFEST);
    leader.change((roster) => remove(roster, 'Cy'));
    site.until(() => site.broker.retained.get(MANIFEST) !== before);
    leader.stop();
    const older = site.leader(first);
    site.until(() => older.roster().removed.length === 1);
    const again = site.follower();
    site.until(() => namesIn(again.roster()).join() === 'Ann,Bob');
  });

  it("replaces a dead leader with a follower's copy", () => {
    const { site, leader, back } = inStep();
    leader.stop();
    const heir = site.leader(back.roster(), 'heir');
    heir.at(3);
    expect(heir.ask('remove', { name: 'Bob' })).to.include({ type: 'removed' });
    for (const door of [back, site.follower('side')]) {
      door.at(4);
      expect(verdictsAt(door, 'Ann', 'Bob')).to.eql(['Ann', 'no-match']);
    }
  });
});
