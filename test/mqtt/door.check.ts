import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { memoryStore } from '../../lib/people/index.js';
import { until } from './mosquitto.js';
import { namesIn, rosterOf } from './rosters.js';
import { seesEmptyGlass } from '../support/glass.js';
import { instant, useSites } from './site.js';

describe('a door', () => {
  const newSite = useSites();

  async function front(options = {}) {
    const site = await newSite();
    const door = site.door('front', { store: memoryStore(rosterOf('Ann')), allowManagement: true, ...options });
    await until(() => typeof door.state()?.templates === 'number');
    await door.serving();
    return { site, door };
  }

  /** Does what the prompts in the state say. */
  async function enroll(door, finger, request) {
    let response;
    door.ask('enroll', request).then((answer) => (response = answer));
    return until(() => {
      const { prompt } = door.state();
      if (prompt !== 'place-finger' || response) door.sim.person.lift();
      else if (!door.sim.person.finger) door.sim.person.press(finger);
      return response;
    });
  }

  it('publishes verdicts, state and availability, and retains no verdict', async () => {
    const { site, door } = await front();
    const before = new Date().toISOString();
    await door.press('Ann');
    await door.press('Eve');
    await until(() => site.heard.on('r301t/front/event').length === 2);
    const [match, miss] = site.heard.json('r301t/front/event');
    expect(match).to.include({ event_type: 'matched', slot: 0 }).and.include.keys('id', 'score');
    expect(match.person).to.eql({ id: (await door.roster()).people[0].id, name: 'Ann' });
    expect([miss.time, match.time, before].sort()).to.eql([before, match.time, miss.time]);
    expect(miss).to.have.all.keys('event_type', 'id', 'time').and.not.include({ id: match.id });
    expect(door.state()).to.include({ sensor: 'ready', templates: 1, revision: 1, last_person: 'Ann' });
    const states = site.heard.texts('r301t/front/state');
    expect(states.filter((state, i) => state === states[i - 1])).to.eql([]);

    await door.stop();
    await until(() => site.heard.texts('r301t/front/availability').join() === 'online,offline');
    const late = await site.broker.listen('r301t/front/#');
    expect(late.messages.map(({ topic }) => topic)).to.have.members(['r301t/front/state', 'r301t/front/availability']);
  });

  it('says `serving` before the verdict on a finger that comes while it connects', async () => {
    const site = await newSite();
    site.broker.stall();
    const sim = instant({ enrolled: ['Ann'] });
    sim.log$.subscribe((entry) => entry.type === 'command' && entry.name === 'Search' && site.broker.resume());
    const door = site.door('front', { sim });
    await door.press('Ann');
    expect(door.events.map(({ type }) => type)).to.eql(['serving', 'matched']);
  });

  it('starts without its module and its broker, and never sends a verdict late', async () => {
    const site = await newSite();
    await site.broker.kill();
    const sim = instant({ enrolled: ['Ann', 'Bob'] });
    sim.unplug();
    const door = site.door('front', { sim });
    await door.emits('broker-unreachable');
    sim.plug();
    expect(await door.press('Ann')).to.equal(0);
    await site.restart();
    await door.serving();
    sim.unplug();
    await until(() => door.state()?.sensor === 'reconnecting');
    sim.plug();
    await door.press('Bob');
    await until(() => site.heard.on('r301t/front/event').length);
    expect(site.heard.json('r301t/front/event').map(({ slot }) => slot)).to.eql([1]);
    await door.calm();
  });

  it('says so when another door has its id', async () => {
    const { site, door } = await front();
    site.door('front');
    expect((await door.emits('duplicate-door')).message).to.include('"front"');
  });

  describe('takes requests:', () => {
    it('enrolls by its prompts, renames and removes', async () => {
      const { door } = await front();
      expect((await enroll(door, 'Bob', { name: 'Bob' })).data.person.name).to.equal('Bob');
      expect(await door.ask('rename', { name: 'Bob', new_name: 'Rob' })).to.include({ status: 'ok' });
      expect(await door.press('Bob')).to.equal('Rob');
      expect(await door.ask('remove', { name: 'Rob' })).to.include({ status: 'ok' });
      expect(await door.press('Bob')).to.equal('no-match');
      await until(() => door.state().revision === 4 && door.state().templates === 1);
    });

    it('goes by slots without people', async () => {
      const { door } = await front({ store: undefined });
      expect((await enroll(door, 'Bob', { slot: 7 })).data).to.include({ slot: 7 });
      expect(await door.press('Bob')).to.equal(7);
      await until(() => door.state().templates === 1);
      expect(await door.ask('remove', { name: 'Bob' })).to.include({ code: 'unsupported' });
      await door.ask('remove', { slot: 7 });
      await until(() => door.state().templates === 0);
    });

    it('opens one enrolment for a repeated transaction, and cancels it', async () => {
      const { site, door } = await front();
      const send = () => site.broker.publish('r301t/front/request/enroll', '{"name":"Bob","transaction":"7"}');
      await send();
      await send();
      expect(await door.ask('enroll', { name: 'Cy' })).to.include({ code: 'busy' });
      expect((await door.ask('cancel')).data).to.eql({ cancelled: true });
      await send();
      expect((await door.ask('cancel')).data).to.eql({ cancelled: false });
      const answers = door.responses('enroll').filter(({ transaction }) => transaction === '7');
      expect(answers.map(({ code }) => code)).to.eql(['cancelled', 'cancelled', 'cancelled']);
      expect(await door.press('Ann')).to.equal('Ann');
    });

    it('none unless allowed', async () => {
      const { door } = await front({ allowManagement: false });
      for (const kind of ['enroll', 'cancel', 'rename', 'remove', 'light', 'name'])
        expect(await door.ask(kind, { name: 'Ann' })).to.include({ status: 'error', code: 'not-allowed' });
    });

    it('only for the light as a follower, which verdicts drive too', async () => {
      const site = await newSite();
      const door = site.follower('back', { sim: instant({ model: 'r503' }), model: 'r503', allowManagement: true });
      await door.serving();
      expect(await door.ask('remove', { name: 'Ann' })).to.include({ code: 'not-allowed' });
      expect(await door.ask('light', { effect: 'breathe', color: 'purple' })).to.include({ status: 'ok' });
      expect(door.sim.light).to.eql({ effect: 'breathe', color: 'purple' });
      await seesEmptyGlass(door.sim);
      door.sim.person.press('Eve');
      await until(() => door.sim.light.color === 'red');
    });

    it('none that is retained, before or after it connects', async () => {
      const site = await newSite();
      const send = () => site.broker.publish('r301t/front/request/remove', '{"name":"Ann"}', { retain: true });
      await send();
      const door = site.door('front', { store: memoryStore(rosterOf('Ann')), allowManagement: true });
      await door.serving();
      await send();
      await door.ask('cancel');
      expect(door.responses('remove').map(({ code }) => code)).to.eql(['retained']);
      expect(namesIn(await door.roster())).to.eql(['Ann']);
    });

    it('none that is malformed or too large', async () => {
      const { site, door } = await front();
      const padded = (length) => JSON.stringify({ name: 'Ann', padding: 'x'.repeat(length) });
      const bad = [
        'Ann',
        'null',
        '["Ann"]',
        '{"name":1}',
        '{"name":"Ann","transaction":{}}',
        padded(4096),
        padded(1e6),
      ];
      for (const payload of [...bad, padded(3e6)]) await site.broker.publish('r301t/front/request/remove', payload);
      expect(await door.ask('light', { effect: 'on' })).to.include({ code: 'unsupported' });
      expect(door.responses('remove').map(({ code }) => code)).to.eql(bad.map(() => 'invalid-argument'));
      expect(await door.press('Ann')).to.equal('Ann');
    });

    it('a few of a flood, and still opens', async () => {
      const { site, door } = await front();
      const flood = site.broker.publish('r301t/front/request/remove', '{"name":"Eve"}\n'.repeat(3000), { lines: true });
      await until(() => door.responses('remove').some(({ code }) => code === 'too-many-requests'));
      expect(await door.press('Ann')).to.equal('Ann');
      await flood;
      expect(door.responses('remove').length).to.be.below(1000);
    });
  });

  describe('on a guarded broker', () => {
    const logins = { front: 'p@ss/word' };
    const withLogin = ({ broker }, password = logins.front) =>
      broker.url.replace('//', `//front:${encodeURIComponent(password)}@`);

    it('logs in over TLS, and trusts only the given authority', async () => {
      const [site, other] = [await newSite({ logins, tls: true }), await newSite({ tls: true })];
      const [url, ca] = [withLogin(site), readFileSync(site.broker.ca, 'utf8')];
      await site.door('front', { url, ca }).serving();
      for (const [options, code] of [
        [{ url }, 'untrusted-broker'],
        [{ url, ca: readFileSync(other.broker.ca, 'utf8') }, 'untrusted-broker'],
        [{ url: withLogin(site, 'wrong'), ca }, 'login-refused'],
        [{ ca }, 'login-refused'],
      ] as const)
        expect(await site.door('back', options).failure()).to.include({ code });
    });

    it('names a topic that is denied, and goes on if that is only for discovery', async () => {
      const site = await newSite({ logins, acl: 'user front\ntopic readwrite r301t/front/#' });
      const url = withLogin(site);
      const leader = await site.leader(rosterOf('Ann'), 'front', { url }).failure();
      expect(leader).to.include({ code: 'topic-denied' });
      expect(leader.message).to.include('r301t/site/manifest');
      expect((await site.door('back', { url }).failure()).message).to.include('r301t/back/state');
      const door = site.door('front', { url });
      await door.serving();
      expect((await door.emits('topic-denied')).message).to.include('Home Assistant');
    });
  });
});
