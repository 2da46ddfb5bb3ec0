import { expect } from 'chai';
import { addFinger } from '../../lib/people/roster.js';
import { rosterOf } from '../mqtt/rosters.js';
import { templateOf } from './press.js';
import { fullDisk, siteRig, verdictsAt } from './rig.js';

const withThumb = (roster) =>
  addFinger(roster, { id: 'x', name: 'Ann' }, { id: 'thumb', label: 'thumb', template: templateOf('thumb') });

function inStep(roster) {
  const site = siteRig();
  const [front, back] = [site.leader(roster), site.follower()];
  front.inStep(1);
  front.at(roster.revision);
  back.at(roster.revision);
  return { site, front, back };
}

describe('a removal at a site', () => {
  it("is not confirmed by old receipts once the leader's adapter has ended", () => {
    const { front, back } = inStep(rosterOf('Ann', 'Bob'));
    front.leave();
    expect(front.ask('remove', { name: 'Ann' }).pending).to.deep.equal([{ door: 'back', why: 'no-leader' }]);
    expect(back.file()).to.include('"Ann"');
  });

  it('is confirmed by each door, and names one that is away, until that is forgotten', () => {
    const { site, front, back } = inStep(rosterOf('Ann', 'Bob', 'Cho', 'Dee'));
    const side = site.follower('side');
    front.inStep(2);
    expect(front.ask('remove', { name: 'Ann' }).pending).to.deep.equal([]);
    expect(back.file()).not.to.include('"Ann"');
    expect(back.press('Ann')).to.equal('no-match');

    side.stop();
    expect(front.ask('remove', { name: 'Bob' }).pending).to.deep.equal([{ door: 'side', why: 'offline' }]);
    expect(front.ask('doors').offlineSince).to.have.all.keys('side');
    // Nothing reaches the follower, which still counts as online.
    site.broker.loss = 1;
    expect(front.ask('remove', { name: 'Cho' }).pending).to.have.deep.members([
      { door: 'back', why: 'syncing' },
      { door: 'side', why: 'offline' },
    ]);
    front.stop();
    back.stop();
    site.stopBroker();

    site.broker.loss = 0;
    site.startBroker();
    const again = site.leader();
    site.follower();
    site.until(() => again.ask('doors').doors.some(({ why }) => !why));
    expect(again.ask('doors').doors).to.deep.include({
      door: 'side',
      revision: null,
      why: 'offline',
      health: 'unknown',
      problems: [],
    });
    expect(() => again.ask('forget-door', { door: 'back' })).to.throw('That door is online');
    again.ask('forget-door', { door: 'side' });
    expect(again.ask('remove', { name: 'Dee' }).pending).to.deep.equal([]);
  });

  it('is not confirmed by a door that cannot save it, though it holds there', () => {
    const { site, front, back } = inStep(rosterOf('Ann', 'Bob'));
    back.stop();
    const full = site.follower('back', { saving: fullDisk });
    full.at(2);
    expect(front.ask('remove', { name: 'Ann' }).pending).to.deep.equal([{ door: 'back', why: 'invalid-file' }]);
    expect(verdictsAt(full, 'Ann', 'Bob')).to.deep.equal(['no-match', 'Bob']);
  });

  it('takes every finger, also one that the file and the broker have lost', () => {
    const old = rosterOf('Ann', 'Bob');
    const { site, front, back } = inStep(withThumb(old));
    expect(back.press('thumb')).to.equal('Ann');
    front.stop();
    site.stopBroker();
    site.startBroker();
    const older = site.leader(old);
    older.says('may admit someone');
    expect(older.ask('remove', { name: 'Ann' }).pending).to.deep.equal([]);
    expect(verdictsAt(back, 'thumb', 'Bob')).to.deep.equal(['no-match', 'Bob']);
  });

  it('can be of one finger', () => {
    const { front, back } = inStep(withThumb(rosterOf('Ann')));
    expect(back.press('thumb')).to.equal('Ann');
    expect(front.ask('remove', { name: 'Ann', label: 'THUMB' })).to.deep.include({
      type: 'finger-removed',
      label: 'thumb',
      pending: [],
    });
    expect(verdictsAt(back, 'thumb', 'Ann')).to.deep.equal(['no-match', 'Ann']);
  });

  for (const running of [true, false]) {
    it(`works on someone who was deleted from the file of a ${running ? 'running' : 'stopped'} leader`, () => {
      const roster = rosterOf('Ann', 'Bob');
      const { site, front: first, back } = inStep(roster);
      if (!running) first.stop();
      first.change(() => ({ ...roster, people: roster.people.slice(1) }));
      const front = running ? first : site.leader();
      front.says('Taken back, since the doors admit them until `people remove`: Ann');
      front.inStep(1);
      front.at(front.roster().revision);
      expect(front.press('Ann')).to.equal('Ann');
      expect(front.ask('remove', { name: 'Ann' }).pending).to.deep.equal([]);
      expect(back.press('Ann')).to.equal('no-match');
    });
  }

  it('outlives a leader that starts on an older file with a full disk', () => {
    const { site, front, back } = inStep(rosterOf('Ann', 'Bob'));
    const old = front.roster();
    back.stop();
    front.ask('remove', { name: 'Ann' });
    expect(front.press('Ann')).to.equal('no-match');
    front.stop();
    const older = site.leader(old, 'front', { saving: fullDisk });
    older.says('Still removed: Ann');
    expect(older.press('Ann')).to.equal('no-match');
    older.stop();
    const again = site.follower();
    site.until(() => !again.file().includes('"Ann"'));
    expect(verdictsAt(again, 'Ann', 'Bob')).to.deep.equal(['no-match', 'Bob']);
  });

  it("is written again over an older file that is put in place of a follower's copy", () => {
    const { site, front, back } = inStep(rosterOf('Ann', 'Bob'));
    const old = back.roster();
    front.ask('remove', { name: 'Ann' });
    front.stop();
    back.change(() => old);
    expect(back.file()).to.include('"Ann"');
    site.until(() => !back.file().includes('"Ann"'));
  });
});
