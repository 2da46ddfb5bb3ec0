import { expect } from 'chai';
import { rosterOf } from '../mqtt/rosters.js';
import { siteRig, verdictsAt } from './rig.js';

describe('a rule on a site', () => {
  it('holds at a follower with no broker and no leader, also after a restart', () => {
    const site = siteRig();
    const [front, back] = [site.leader(rosterOf('Ann', 'Bob', 'Cho')), site.follower()];
    front.inStep(1);
    for (const [kind, body] of [
      ['set', { name: 'Ann', suspended: true }],
      ['set-group', { name: 'office', doors: 'front' }],
      ['set', { name: 'Bob', groups: 'office' }],
    ])
      expect(front.ask(kind, body).pending).to.deep.equal([]);
    expect(front.press('Bob')).to.equal('Bob');
    site.stopBroker();
    front.stop();
    expect(verdictsAt(back, 'Ann', 'Bob', 'Cho')).to.deep.equal(['suspended', 'door', 'Cho']);
    back.stop();
    expect(verdictsAt(site.follower(), 'Ann', 'Bob', 'Cho')).to.deep.equal(['suspended', 'door', 'Cho']);
  });

  it('outlasts an older file at a leader that starts while the broker has the manifest', () => {
    const site = siteRig();
    const older = rosterOf('Ann');
    const front = site.leader(older);
    front.at(1);
    front.ask('set', { name: 'Ann', suspended: true });
    front.at(2);
    front.stop();
    const again = site.leader(older);
    again.says('Changed again: Ann');
    expect(again.press('Ann')).to.equal('suspended');
  });
});
