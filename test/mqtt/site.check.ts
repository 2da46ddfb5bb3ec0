import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { orThrow } from '../../lib/index.js';
import { memoryStore, parseRoster } from '../../lib/people/index.js';
import { remove } from '../../lib/people/roster.js';
import { until } from './mosquitto.js';
import { crowd, enrolled, namesIn, rosterOf } from './rosters.js';
import { useSites } from './site.js';

const MANIFEST = 'r301t/site/manifest';

describe('a site on Mosquitto', () => {
  const newSite = useSites();

  /** Ann and Bob, at revision 2. */
  async function inStep(brokerOptions = {}) {
    const site = await newSite(brokerOptions);
    const [leader, back] = [site.leader(rosterOf('Ann', 'Bob')), site.follower()];
    await back.at(2);
    return { site, leader, back };
  }
  const withoutBob = (roster) => remove(roster, 'Bob');
  const verdictsAt = async (door, ...fingers) => {
    const verdicts = [];
    for (const finger of fingers) verdicts.push(await door.press(finger));
    return verdicts;
  };

  for (const persistence of [false, true]) {
    it(`survives the broker's death ${persistence ? 'with' : 'without'} persistence`, async () => {
      const { site, leader, back } = await inStep({ persistence });
      if (persistence) await site.broker.save();
      await leader.change(withoutBob);
      await back.at(3);
      await site.broker.kill();
      await leader.stop();
      expect(await verdictsAt(back, 'Ann', 'Bob')).to.eql(['Ann', 'no-match']);
      await site.restart();
      await back.emits(persistence ? 'leader-behind' : 'no-manifest');
      expect(await back.press('Bob')).to.equal('no-match');
      site.leader(enrolled(await leader.roster(), 'Cy'));
      for (const door of [back, site.follower('side')]) {
        await door.at(4);
        await door.calm();
        expect(namesIn(await door.roster())).to.eql(['Ann', 'Cy']);
      }
    });
  }

  it('opens during a stall, notices it, and catches up', async () => {
    const { site, leader, back } = await inStep();
    site.broker.stall();
    expect(await back.press('Ann')).to.equal('Ann');
    await leader.change(withoutBob);
    await Promise.all([back, leader].map((door) => door.emits('broker-unreachable')));
    site.broker.resume();
    await back.at(3);
    await back.calm();
    expect(await verdictsAt(back, 'Ann', 'Bob')).to.eql(['Ann', 'no-match']);
  });

  it('hears of a forged manifest that nearly fills a packet, and the leader mends it', async () => {
    const { site, leader, back } = await inStep();
    await site.broker.publish(MANIFEST, Buffer.alloc(1_900_000, 1), { retain: true });
    await back.emits('wrong-key');
    expect(await verdictsAt(back, 'Ann', 'Bob')).to.eql(['Ann', 'Bob']);
    await Promise.all([back.calm(), leader.calm()]);
  });

  it('opens the keys, files and retained messages of version 1', async () => {
    const { leaderKey, followerKey, leaderFile, followerFile, retained } = JSON.parse(
      readFileSync(`${import.meta.dirname}/fixtures/site-v1.json`, 'utf8'),
    );
    const [roster, copy] = [leaderFile, followerFile].map((file) => orThrow(parseRoster(JSON.stringify(file))));
    const site = await newSite();
    for (const [topic, payload] of Object.entries(retained))
      await site.broker.publish(topic, Buffer.from(payload, 'base64'), { retain: true });
    const doors = [memoryStore(), memoryStore(copy)].map((store, i) =>
      site.follower(`door-${i}`, { siteKey: followerKey, store }),
    );
    for (const door of doors) {
      await door.at(5);
      expect(await verdictsAt(door, 'Ann', 'Bob', 'Cho')).to.eql(['Ann', 'no-match', 'Zoë']);
      expect(await door.roster()).to.eql(copy);
    }
    const leader = site.leader({ ...roster, revision: 0, people: [], removed: [] }, 'office', { siteKey: leaderKey });
    await leader.serving();
    await until(async () => (await leader.roster()).people[1]?.fingers.length === 1);
    await until(async () => (await leader.roster()).doors?.length === 3);
    expect(await leader.roster()).to.deep.include(roster);
  });

  it('brings 1700 fingers to a new door', async () => {
    const site = await newSite();
    const names = crowd(1700);
    await site.leader(rosterOf(...names)).serving();
    const door = site.follower();
    await door.at(1700, 110_000);
    expect([...door.sim.library.keys()].map((slot) => door.sim.whoIs(slot)).sort()).to.eql(names.sort());
  });
});
