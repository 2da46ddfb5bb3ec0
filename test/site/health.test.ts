import { expect } from 'chai';
import { setRules } from '../../lib/people/access/edit.js';
import { emptyRoster } from '../../lib/people/index.js';
import { findByName } from '../../lib/people/find.js';
import { enrolled, namesIn, rosterOf } from '../mqtt/rosters.js';
import { siteRig, verdictsAt } from './rig.js';

describe('what a site says', () => {
  function inStep(roster = rosterOf('Ann', 'Bob'), optionsOf = (site) => site && {}) {
    const site = siteRig();
    const [front, back] = [site.leader(roster), site.follower('back', optionsOf(site))];
    front.inStep(1);
    const row = () => front.ask('doors').doors[0];
    return { site, front, back, row, is: (health) => site.until(() => row().health === health) };
  }
  const codesOf = ({ problems }) => problems.map(({ code }) => code);
  const byHand = (roster, rules) => ({
    ...roster,
    people: roster.people.map((one) =>
      one.name === 'Ann' ? { ...one, accessRules: { ...one.accessRules, ...rules } } : one,
    ),
  });
  const suspended = (roster = rosterOf('Ann')) => setRules(roster, findByName(roster, 'Ann'), { suspended: true });

  it("has a follower's health beside its being in step, and tells of its going and returning", () => {
    const { site, front, back, row, is } = inStep();
    is('ok');
    back.sim.unplug();
    is('down');
    expect([row().why, codesOf(row())]).to.deep.equal([undefined, ['disconnected']]);
    back.stop();
    is('unknown');
    back.sim.plug();
    site.follower();
    is('ok');
    const told = front.events.filter(({ follower }) => follower === 'back').map(({ type }) => type);
    expect(told).to.deep.equal(['follower-offline', 'follower-online']);
  });

  it('does not believe a broker that keeps `online` for a dead follower, and lets that be forgotten', () => {
    const { site, front, back, is } = inStep();
    is('ok');
    front.stop();
    back.stop();
    site.broker.publish('r301t/back/availability', Buffer.from('online'), true);
    const again = site.leader();
    site.advance(20_000);
    expect(again.ask('doors').doors[0]).to.deep.include({ health: 'unknown', problems: [] });
    again.ask('forget-door', { door: 'back' });
    site.advance(5000);
    expect([...site.broker.retained.keys()].filter((topic) => topic.includes('back'))).to.deep.equal([]);
    site.follower();
    again.inStep(1);
  });

  for (const [minutes, pending] of [
    [-14 * 60, [{ door: 'back', why: 'clock' }]],
    [6, [{ door: 'back', why: 'clock' }]],
    [4, []],
  ] as const) {
    it(`has a date ${pending.length > 0 ? 'pending' : 'hold'} at a door whose clock is off by ${minutes} minutes`, () => {
      const { front, row } = inStep(undefined, () => ({ skew: 60_000 * minutes }));
      expect(codesOf(row())).to.deep.equal(pending.map(({ why }) => why));
      expect(front.ask('set', { name: 'Ann', until: '2031-01-01' }).pending).to.deep.equal(pending);
      expect(front.ask('set-group', { name: 'night', hours: '22:00-06:00' }).pending).to.deep.equal(pending);
      expect(front.ask('set', { name: 'Bob', groups: 'night' }).pending).to.deep.equal(pending);
      expect(front.ask('set', { name: 'Ann', suspended: true }).pending).to.deep.equal([]);
    });
  }

  it('has a new finger pending at a door whose module is full', () => {
    const { site, front } = inStep(undefined, (site) => ({ sim: site.newModule({ capacity: 2 }) }));
    front.change((roster) => enrolled(roster, 'Cho'));
    expect(front.ask('confirm', { templates: true }).pending).to.deep.equal([{ door: 'back', why: 'left-out' }]);
    site.until(() => front.ask('doors').doors[0].health === 'degraded');
  });

  it("is still said while the leader's file cannot be read", () => {
    const { front, is } = inStep();
    front.loseFile();
    is('ok');
    expect(() => front.ask('people')).to.throw('No space');
  });

  it('names the doors of a group that it does not know', () => {
    const { front } = inStep();
    expect(front.ask('set-group', { name: 'trained', doors: 'front,back,shpo' }).unknownDoors).to.deep.equal(['shpo']);
    expect(front.ask('set-group', { name: 'trained', doors: 'back' })).not.to.have.property('unknownDoors');
  });

  it("has a leader with an empty roster take the site's, with its templates and removals", () => {
    const { site, front, back } = inStep();
    const backup = front.roster();
    front.ask('remove', { name: 'Bob' });
    front.stop();
    const heir = site.leader(emptyRoster(), 'heir');
    heir.says('new keys');
    heir.inStep(1);
    heir.at(3);
    expect([heir.roster().id, ...verdictsAt(heir, 'Ann', 'Bob')]).to.deep.equal([backup.id, 'Ann', 'no-match']);
    expect([...heir.events, ...back.events].filter(({ type }) => type === 'problem')).to.deep.equal([]);
    heir.stop();
    const restored = site.leader(backup, 'heir');
    restored.says('Still removed: Bob');
  });

  it('advises no follower to delete its file', () => {
    const { site, front, back } = inStep();
    front.stop();
    site.stopBroker();
    site.startBroker();
    site.leader(emptyRoster());
    expect(back.emits('other-roster').message).not.to.match(/delete/i);
    expect(namesIn(back.roster())).to.deep.equal(['Ann', 'Bob']);
  });

  for (const running of [true, false]) {
    it(`takes an edit by hand at a ${running ? 'running' : 'stopped'} leader to every door`, () => {
      const { site, front, back } = inStep(suspended());
      if (!running) front.stop();
      front.change((roster) => byHand(roster, { suspended: false }));
      const leader = running ? front : site.leader();
      site.advance(5000);
      expect([leader.press('Ann'), back.press('Ann')]).to.deep.equal(['Ann', 'Ann']);
      expect([...leader.events, ...back.events].filter(({ type }) => type === 'problem')).to.deep.equal([]);
    });

    it(`refuses by name an edit by hand at a ${running ? 'running' : 'stopped'} follower`, () => {
      const { site, back } = inStep(suspended());
      if (!running) back.stop();
      back.change((roster) => byHand(roster, { suspended: false }));
      const follower = running ? back : site.follower();
      expect(follower.emits('older-file').message).to.include('Ann');
      expect(follower.press('Ann')).to.equal('suspended');
    });
  }
});
