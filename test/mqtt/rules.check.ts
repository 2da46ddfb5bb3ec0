import { expect } from 'chai';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mqttAdapter } from '../../integrations/mqtt/index.js';
import { door$ } from '../../lib/door/index.js';
import { createSensor } from '../../lib/index.js';
import { memoryStore } from '../../lib/people/index.js';
import { until } from './mosquitto.js';
import { namesIn, rosterOf } from './rosters.js';
import { instant, useSites } from './site.js';

const NEW_KINDS = ['add', 'set', 'set-group', 'remove-group'];

describe('rules on MQTT', () => {
  const newSite = useSites();

  async function front(options = {}, brokerOptions = {}) {
    const site = await newSite(brokerOptions);
    const door = site.door('front', { store: memoryStore(rosterOf('Ann', 'Bob')), allowManagement: true, ...options });
    await door.serving();
    await door.at(2);
    return { site, door };
  }

  /** Presses the finger of that name whenever the door asks for one, and gives the response. */
  function enroll(door, request) {
    let response;
    void door.ask('enroll', request).then((answer) => (response = answer));
    return until(() => {
      if (door.state().prompt !== 'place-finger' || response) door.sim.person.lift();
      else if (!door.sim.person.finger) door.sim.person.press(request.name);
      return response;
    });
  }

  it('tell of a denial as `no-match`, and leave `last_person`', async () => {
    const { site, door } = await front();
    await door.press('Bob');
    const { id } = (await door.ask('set', { name: 'Ann', suspended: true })).data.person;
    await door.press('Ann');
    // A later state, so that one which named her would have come.
    await door.ask('name', { name: 'later' });
    await until(() => door.state().name === 'later' && site.heard.on('r301t/front/event').length > 1);
    const [, denial, ...more] = site.heard.json('r301t/front/event');
    expect(denial).to.have.all.keys('event_type', 'id', 'time', 'denied');
    expect(denial).to.deep.include({
      event_type: 'no-match',
      denied: { reason: 'suspended', person: { id, name: 'Ann' } },
    });
    expect(more).to.deep.equal([]);
    expect([...new Set(site.heard.json('r301t/front/state').map((state) => state.last_person))]).to.deep.equal([
      null,
      'Bob',
    ]);
  });

  it('are set by requests, an enrolment among them', async () => {
    const { door } = await front();
    const group = { name: 'Cleaners', doors: ['back'], hours: 'Mon-Fri 18:00-22:00' };
    expect((await door.ask('set-group', group)).data).to.deep.include({ ...group, pending: [] });
    expect((await door.ask('add', { name: 'Cho', until: '2001-01-31' })).data.person.until).to.equal('2001-01-31');
    await enroll(door, { name: 'Dee', groups: ['cleaners'] });
    await door.press('Dee');
    expect(door.events.at(-1).denied.reason).to.equal('door');
    expect(await door.ask('remove-group', { name: 'Cleaners' })).to.include({ code: 'invalid-argument' });
    await door.ask('set', { name: 'Dee', groups: null });
    expect(await door.ask('remove-group', { name: 'Cleaners' })).to.include({ status: 'ok' });
    expect(await door.press('Dee')).to.equal('Dee');
  });

  it("take the site's time zone from an enrolment with the first date", async () => {
    const { door } = await front();
    const response = await enroll(door, { name: 'Dee', until: '2099-01-31', localZone: 'Asia/Kolkata' });
    expect(response).to.include({ status: 'ok' }).and.not.have.property('ignored');
    expect((await door.roster()).accessRules.timeZone).to.equal('Asia/Kolkata');
  });

  it('ignore a `localZone` in a removal, which they say', async () => {
    const { door } = await front();
    const response = await door.ask('remove', { name: 'Ann', localZone: 'UTC' });
    expect(response).to.deep.include({ status: 'ok', ignored: ['localZone'] });
  });

  it('are set by an enrolment whose `timeout` and `overwrite` are ignored, which it says', async () => {
    const { door } = await front();
    const response = await enroll(door, { name: 'Dee', suspended: true, timeout: 0.001, overwrite: true });
    expect(response).to.deep.include({ status: 'ok', ignored: ['timeout', 'overwrite'] });
    await door.press('Dee');
    expect(door.events.at(-1).denied.reason).to.equal('suspended');
  });

  it('are set by nothing that has an unknown field, and are neither read nor imported', async () => {
    const { door } = await front();
    await door.ask('set-group', { name: 'staff' });
    const before = await door.roster();
    const bodies = [{ name: 'Cho' }, { name: 'Ann', suspended: true }, { name: 'guests' }, { name: 'staff' }];
    for (const [i, kind] of NEW_KINDS.entries())
      expect((await door.ask(kind, { ...bodies[i], untill: '2030-01-01' })).error).to.include('no field "untill"');
    for (const kind of ['groups', 'check', 'import', 'export', 'time-zone'])
      expect(await door.ask(kind)).to.include({ code: 'not-allowed' });
    expect(await door.roster()).to.equal(before);
  });

  it('are not set unless management is allowed, nor at a follower', async () => {
    const { site, door } = await front({ allowManagement: false });
    const back = site.follower('back', { allowManagement: true });
    await back.serving();
    for (const kind of [...NEW_KINDS, 'enroll'])
      for (const one of [door, back])
        expect(await one.ask(kind, { name: 'Ann', suspended: true })).to.include({ code: 'not-allowed' });
  });

  describe('with an ACL that names the kinds', () => {
    const deniedTopics = (door) =>
      door.state().problems.map(({ code, message }) => `${code} ${/r301t\/[\w/-]+/.exec(message)}`);

    it('lose only the response that it denies, and say so', async () => {
      const acl = 'topic readwrite #\ntopic read $SYS/#\ntopic deny r301t/front/response/add';
      const { site, door } = await front({}, { acl });
      await site.broker.publish('r301t/front/request/add', '{"name":"Cho"}');
      await door.shows('topic-denied');
      expect(deniedTopics(door)).to.deep.equal(['topic-denied r301t/front/response/add']);
      expect(await door.ask('remove', { name: 'Ann' })).to.include({ status: 'ok' });
      expect(namesIn(await door.roster())).to.deep.equal(['Bob', 'Cho']);
    });

    // An `acl_file` grants every subscription and then delivers nothing. This plugin refuses it.
    it('lose only the requests that it denies, and say so', async function () {
      const plugin = ['', ...readdirSync('/usr/lib')]
        .map((folder) => join('/usr/lib', folder, 'mosquitto_dynamic_security.so'))
        .find((path) => existsSync(path));
      if (!plugin) return this.skip();
      const denied = ['+', 'add', 'remove-group'].map((kind) => `r301t/front/request/${kind}`);
      const security = {
        defaultACLAccess: { publishClientSend: true, publishClientReceive: true, subscribe: true, unsubscribe: true },
        roles: [
          { rolename: 'all', acls: denied.map((topic) => ({ acltype: 'subscribeLiteral', topic, allow: false })) },
        ],
        groups: [{ groupname: 'all', roles: [{ rolename: 'all' }] }],
        anonymousGroup: 'all',
      };
      const folder = mkdtempSync(join(tmpdir(), 'r301t-security-'));
      try {
        writeFileSync(join(folder, 'security.json'), JSON.stringify(security));
        const config = [`plugin ${plugin}`, `plugin_opt_config_file ${join(folder, 'security.json')}`];
        const { door } = await front({}, { config });
        expect(await door.ask('set', { name: 'Ann', suspended: true })).to.include({ status: 'ok' });
        expect(await door.ask('remove', { name: 'Bob' })).to.include({ status: 'ok' });
        expect(deniedTopics(door)).to.deep.equal(denied.slice(1).map((topic) => `topic-denied ${topic}`));
      } finally {
        rmSync(folder, { recursive: true });
      }
    });
  });
});

describe('a kind of request that an adapter adds', () => {
  const newSite = useSites();

  it('is answered on MQTT only if it names that carrier', async () => {
    const { broker, heard } = await newSite();
    const sensor = createSensor(instant().transport);
    const calls = [];
    const offering = (door) => {
      const run = (body, { by }) => (calls.push([body, by]), { rung: body.times });
      door.offer('ring', { carriers: ['mqtt'], fields: ['times'], run });
      door.offer('knock', { carriers: ['page'], fields: ['times'], run });
    };
    const mqtt = mqttAdapter({ url: broker.url, allowManagement: true });
    const running = door$({ door: 'front', sensor }, mqtt, offering).subscribe();
    const ask = async (kind) => {
      await broker.publish(`r301t/front/request/${kind}`, '{"times":2}');
      return until(() => heard.json(`r301t/front/response/${kind}`)[0]);
    };
    try {
      await until(() => heard.texts('r301t/front/availability').includes('online'));
      expect(await ask('ring')).to.deep.equal({ status: 'ok', data: { rung: 2 } });
      expect(await ask('knock')).to.include({ status: 'error', code: 'not-allowed' });
      expect(calls).to.deep.equal([[{ times: 2 }, 'mqtt']]);
    } finally {
      running.unsubscribe();
      await sensor.close();
    }
  });
});
