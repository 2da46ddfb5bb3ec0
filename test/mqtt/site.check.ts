import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { BehaviorSubject, concatMap, filter } from 'rxjs';
import { createSiteKeys } from '../../integrations/mqtt/index.js';
import { orThrow } from '../../lib/index.js';
import { memoryStore, parseRoster } from '../../lib/people/index.js';
import { remove, rename } from '../../lib/people/roster.js';
import { silentSwap } from '../support/silent-swap.js';
import { until } from './mosquitto.js';
import { crowd, enrolled, namesIn, rosterOf } from './rosters.js';
import { instant, useSites } from './site.js';

const MANIFEST = 'r301t/site/manifest';

describe('a site', () => {
  const newSite = useSites();

  /** Ann and Bob, at revision 2. */
  async function inStep(brokerOptions = {}, leaderOptions = {}) {
    const site = await newSite(brokerOptions);
    const first = rosterOf('Ann', 'Bob');
    const [leader, back] = [site.leader(first, 'office', leaderOptions), site.follower()];
    await back.at(2);
    return { site, first, leader, back };
  }
  const withoutBob = (roster) => remove(roster, 'Bob');
  const verdictsAt = async (door, ...fingers) => {
    const verdicts = [];
    for (const finger of fingers) verdicts.push(await door.press(finger));
    return verdicts;
  };

  it('brings each change to every door, and moves no other template', async () => {
    const { site, leader, back } = await inStep();
    const side = site.follower('side');
    await side.at(2);
    const wire = await site.broker.listen('r301t/site/#');
    await until(() => wire.messages.length === 3);
    for (const { payload } of wire.messages.splice(0)) expect(payload.includes('Ann')).to.equal(false);
    await leader.change((roster) => rename(withoutBob(enrolled(roster, 'Cy')), 'Ann', 'Anne'));
    for (const door of [back, side]) {
      await door.at(5);
      expect(await verdictsAt(door, 'Ann', 'Bob', 'Cy')).to.eql(['Anne', 'no-match', 'Cy']);
      expect(door.sim.library.size).to.equal(2);
      expect(door.events.filter(({ type }) => type === 'problem')).to.eql([]);
    }
    const fingers = wire.messages.filter(({ topic }) => topic !== MANIFEST);
    expect(fingers.map(({ payload }) => payload.length > 0)).to.have.members([true, false]);
    await until(() => leader.state().behind.length === 0);
  });

  it('goes by a change while its copy is being saved, and reports the revision only then', async () => {
    const site = await newSite();
    const [disk, isFree] = [memoryStore(), new BehaviorSubject(true)];
    const update = (change) =>
      isFree.pipe(
        filter(Boolean),
        concatMap(() => disk.update(change)),
      );
    const [leader, back] = [site.leader(rosterOf('Ann', 'Bob')), site.follower('back', { store: { ...disk, update } })];
    await back.at(2);
    isFree.next(false);
    await leader.change((roster) => enrolled(roster, 'Cy'));
    await until(() => back.sim.library.size === 3);
    expect(await back.press('Cy')).to.equal('Cy');
    await leader.change(withoutBob);
    await until(() => back.state().latest === 4);
    expect(await back.press('Bob')).to.equal('no-match');
    await until(() => back.sim.library.size === 2);
    expect(back.state().revision).to.equal(2);
    isFree.next(true);
    await back.at(4);
    expect(namesIn(await back.roster())).to.eql(['Ann', 'Cy']);
  });

  it('holds a removal while its disk fails, says so, and saves it when the disk is back', async () => {
    const site = await newSite();
    const disk = memoryStore();
    let isFull = false;
    const update = (change) => (isFull ? Promise.reject(new Error('No space is left.')) : disk.update(change));
    const [leader, back] = [site.leader(rosterOf('Ann', 'Bob')), site.follower('back', { store: { ...disk, update } })];
    await back.at(2);
    isFull = true;
    await leader.change(withoutBob);
    await back.at(3);
    expect(back.state().problems[0].message).to.include('a restart would lose').and.include('No space is left.');
    expect(await verdictsAt(back, 'Ann', 'Bob')).to.eql(['Ann', 'no-match']);
    isFull = false;
    await back.calm();
    expect(namesIn(await back.roster())).to.eql(['Ann']);
  });

  it('notices another module with the same count, after a press has failed', async () => {
    const site = await newSite();
    const sim = instant({ enrolled: { 1: 'Bob', 5: 'Eve' } });
    const { transport, swap } = silentSwap(instant(), sim);
    site.leader(rosterOf('Ann', 'Bob'));
    const back = site.follower('back', { sim: Object.create(sim, { transport: { value: transport } }) });
    await back.at(2);
    swap();
    expect(await back.press('Ann')).to.equal('no-match');
    await until(() => back.sim.library.size === 3);
    expect(await back.press('Ann')).to.equal('Ann');
  });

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

  it('names a door that is away, which opens alone and then catches up over many revisions', async () => {
    const { site, leader, back } = await inStep();
    await back.stop();
    for (const name of crowd(40)) await leader.change((roster) => remove(enrolled(roster, name), name));
    await leader.change((roster) => enrolled(withoutBob(roster), 'Cy'));
    await until(() => leader.state().behind?.[0]?.why === 'offline');
    expect(leader.state().behind).to.eql([{ door: 'back', revision: 2, why: 'offline' }]);
    await site.broker.kill();
    const again = site.follower('back', { sim: back.sim, store: back.store });
    expect(await again.press('Ann')).to.equal('Ann');
    await site.restart();
    await again.at(84);
    expect(await verdictsAt(again, 'Ann', 'Bob', 'Cy')).to.eql(['Ann', 'no-match', 'Cy']);
    await until(() => leader.state()?.behind?.length === 0);
  });

  it('refuses a replayed or forged manifest, also after a restart, and the leader mends it', async () => {
    const { site, leader, back } = await inStep();
    const old = site.heard.on(MANIFEST).at(-1).payload;
    await leader.change(withoutBob);
    await back.at(3);
    for (const [payload, code] of [
      [old, 'leader-behind'],
      [Buffer.alloc(1_900_000, 1), 'wrong-key'],
    ] as const) {
      await site.broker.publish(MANIFEST, payload, { retain: true });
      await back.emits(code);
      expect(await verdictsAt(back, 'Ann', 'Bob')).to.eql(['Ann', 'no-match']);
      await back.calm();
    }
    await leader.calm();
    await Promise.all([leader.stop(), back.stop()]);
    await site.broker.publish(MANIFEST, old, { retain: true });
    const again = site.follower('back', { sim: back.sim, store: back.store });
    await again.emits('leader-behind');
    expect(await verdictsAt(again, 'Ann', 'Bob')).to.eql(['Ann', 'no-match']);
  });

  it('takes no forged template, and holds a removal while that one is missing', async () => {
    const { site, leader, back } = await inStep();
    await back.stop();
    const wire = await site.broker.listen('r301t/site/finger/+');
    const roster = await leader.change((roster) => enrolled(withoutBob(roster), 'Cy'));
    const topic = `r301t/site/finger/${roster.people[1].fingers[0].id}`;
    await until(() => wire.on(topic).length > 0);
    await leader.stop();
    await site.broker.publish(topic, wire.messages[0].payload, { retain: true });
    const again = site.follower('back', { sim: back.sim, store: back.store });
    await again.emits('fetching');
    expect(await verdictsAt(again, 'Ann', 'Bob', 'Cy')).to.eql(['Ann', 'no-match', 'no-match']);
    expect(again.state()).to.include({ revision: 2, latest: 4 });
    site.leader(roster);
    await again.at(4);
    await again.calm();
  });

  it('gives nothing to a door with a wrong key, and says why it is behind', async () => {
    const { site, leader } = await inStep();
    const side = site.follower('side', { siteKey: createSiteKeys().followerKey });
    await until(() => leader.state().behind?.some(({ door, why }) => door === 'side' && why === 'wrong-key'));
    expect(await side.press('Ann')).to.equal('no-match');
  });

  it('changes a stolen key by the steps in the manual, which shuts the thief out', async () => {
    const { site, first, leader, back } = await inStep();
    await leader.stop();
    const thief = site.leader(enrolled(first, 'Eve'), 'thief');
    await back.at(3);
    await thief.stop();

    const { leaderKey, followerKey } = createSiteKeys();
    const rekeyed = site.leader(first, 'office', { siteKey: leaderKey });
    await back.shows('wrong-key');
    expect(await back.press('Ann')).to.equal('Ann');
    await back.stop();
    const restarted = site.follower('back', { sim: back.sim, siteKey: followerKey });
    await restarted.at(2);
    await Promise.all([rekeyed.calm(), restarted.calm()]);
    expect(await verdictsAt(restarted, 'Ann', 'Bob', 'Eve')).to.eql(['Ann', 'Bob', 'no-match']);
  });

  it('keeps to its roster under a second leader, and is calm when that stops', async () => {
    const { site, leader, back } = await inStep();
    const rival = site.leader(rosterOf('Eve', 'Fay', 'Gil', 'Hal'), 'rival');
    await Promise.all([leader, rival, back].map((door) => door.emits('other-roster')));
    await leader.change(withoutBob);
    await back.at(3);
    expect(await verdictsAt(back, 'Ann', 'Bob', 'Eve')).to.eql(['Ann', 'no-match', 'no-match']);
    await rival.stop();
    await back.calm();
    await leader.calm();
  });

  it('holds the removals of both of two leaders with one roster', async () => {
    const { site, first, leader, back } = await inStep();
    site.leader(enrolled(withoutBob(first), 'Cy'), 'rival');
    await leader.emits('leader-behind');
    await until(async () => namesIn(await leader.roster()).join() === 'Ann,Cy');
    await until(async () => namesIn(await back.roster()).join() === 'Ann,Cy');
  });

  for (const running of [false, true]) {
    it(`survives a ${running ? 'running' : 'stopped'} leader that is put back to an older file and edited`, async () => {
      const { site, first, leader, back } = await inStep({}, { sim: instant() });
      await leader.change((roster) => enrolled(withoutBob(roster), 'Cy'));
      await back.at(4);
      await (running ? leader.change(() => first) : leader.stop());
      const older = running ? leader : site.leader(first, 'office', { sim: leader.sim });
      expect((await older.emits('leader-behind')).message).to.match(/Still removed: Bob.*Taken back.*Cy/);
      const { revision } = await older.change((roster) => enrolled(roster, 'Di', 'Ed', 'Flo'));
      await until(() => back.state().revision >= revision && older.state().revision >= revision);
      expect(await verdictsAt(back, 'Ann', 'Bob', 'Cy', 'Di')).to.eql(['Ann', 'no-match', 'Cy', 'Di']);
      expect(await verdictsAt(older, 'Bob', 'Cy')).to.eql(['no-match', 'Cy']);
      await Promise.all([back.calm(), older.calm()]);

      await older.stop();
      const mended = site.leader(await back.roster());
      await back.calm();
      await until(() => mended.state().sensor === 'none');
      await mended.calm();
    });
  }

  it('is calm again by itself when a removal was all that the older file lacked', async () => {
    const { first, leader, back } = await inStep();
    await leader.change(withoutBob);
    await back.at(3);
    await leader.change(() => first);
    await leader.emits('leader-behind');
    await leader.change((roster) => enrolled(roster, 'Cy'));
    await Promise.all([back.at(4), leader.at(4)]);
    await Promise.all([back.calm(), leader.calm()]);
    expect(namesIn(await leader.roster())).to.eql(['Ann', 'Cy']);
  });

  it('passes on a removal of someone whom the older file never had', async () => {
    const { site, first, leader, back } = await inStep();
    await leader.change((roster) => enrolled(roster, 'Cy'));
    await back.at(3);
    await back.stop();
    const before = site.heard.on(MANIFEST).length;
    await leader.change((roster) => remove(roster, 'Cy'));
    await until(() => site.heard.on(MANIFEST).length > before);
    await leader.stop();
    const older = site.leader(first);
    await until(async () => (await older.roster()).removed.length === 1);
    const again = site.follower('back', { sim: back.sim, store: back.store });
    await until(async () => namesIn(await again.roster()).join() === 'Ann,Bob');
  });

  it("replaces a dead leader with a follower's copy", async () => {
    const { site, leader, back } = await inStep();
    await leader.stop();
    const heir = site.leader(await back.roster(), 'heir', { allowManagement: true });
    await heir.serving();
    expect(await heir.ask('remove', { name: 'Bob' })).to.include({ status: 'ok' });
    for (const door of [back, site.follower('side')]) {
      await door.at(4);
      expect(await verdictsAt(door, 'Ann', 'Bob')).to.eql(['Ann', 'no-match']);
    }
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
