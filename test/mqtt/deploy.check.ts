import { expect } from 'chai';
import { connectAsync } from 'mqtt';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createSensor } from 'r301t';
import { createSiteKeys, serve$ } from 'r301t/mqtt';
import { memoryStore } from 'r301t/people';
import { createSimulator } from 'r301t/simulator';
import { filter, firstValueFrom, ReplaySubject } from 'rxjs';
import { mosquitto } from './mosquitto.js';

const UNIT = 'examples/site/r301t.service';
const LOGINS = ['front', 'back', 'homeassistant'];
const { leaderKey, followerKey } = createSiteKeys();

describe('a site that is set up as the manual says', () => {
  let folder, broker;
  const cleanUps = [];
  const urlOf = (login) => broker.url.replace('//', `//${login}:secret@`);

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'r301t-deploy-'));
    const logins = Object.fromEntries(LOGINS.map((login) => [login, 'secret']));
    broker = await mosquitto({ logins, acl: readFileSync('examples/site/mosquitto.acl', 'utf8') });
  });
  afterEach(() => Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));
  after(async () => {
    await broker?.close();
    rmSync(folder, { recursive: true });
  });

  async function logIn(login) {
    const client = await connectAsync(urlOf(login), { protocolVersion: 5 });
    cleanUps.push(() => client.endAsync());
    const messages = new ReplaySubject<[string, string]>();
    client.on('message', (topic, payload) => messages.next([topic, payload.toString()]));
    await client.subscribeAsync(['r301t/#', 'homeassistant/#']);
    const heard = async (wanted, part = '') =>
      (await firstValueFrom(messages.pipe(filter(([topic, text]) => topic === wanted && text.includes(part)))))[1];
    return { client, heard };
  }

  function openDoor(door, role, siteKey) {
    const sim = createSimulator();
    const sensor = createSensor(sim.transport);
    const events = [];
    serve$({ url: urlOf(door), door, sensor, store: memoryStore(), role, siteKey, allowManagement: true }).subscribe(
      (event) => events.push(event),
    );
    cleanUps.push(() => sensor.close());
    return { sim, events, close: () => sensor.close() };
  }

  it('has a unit that systemd accepts', () => {
    const { status, stderr } = spawnSync('systemd-analyze', ['verify', UNIT], { encoding: 'utf8' });
    expect(status, stderr).to.equal(0);
    // An unknown setting is only a warning.
    expect(stderr).not.to.include('r301t.service');
  });

  it("serves by the unit's command, and stops on its signal", async () => {
    const program = `#!/bin/sh\nexec "${process.execPath}" "${resolve('dist/cli/main.js')}" "$@"\n`;
    writeFileSync(join(folder, 'r301t'), program, { mode: 0o755 });
    const [, command] = /^ExecStart=(.*)/m.exec(readFileSync(UNIT, 'utf8'));
    const { heard } = await logIn('homeassistant');
    const settings = { DOOR: 'back', FLAGS: '--follow --sim', R301T_MQTT: urlOf('back'), R301T_SITE_KEY: followerKey };
    const service = spawn('/bin/sh', ['-c', `exec ${command}`], {
      env: { ...settings, PATH: folder, STATE_DIRECTORY: folder },
      stdio: 'ignore',
    });
    cleanUps.push(() => service.kill());
    await heard('r301t/back/availability', 'online');
    expect(existsSync(join(folder, 'people.json'))).to.equal(true);
    service.kill();
    expect(await once(service, 'exit')).to.eql([0, null]);
  });

  it('lets the leader, a follower and Home Assistant do their work', async () => {
    const { client, heard } = await logIn('homeassistant');
    const [front, back] = [openDoor('front', 'lead', leaderKey), openDoor('back', 'follow', followerKey)];
    for (const door of ['front', 'back']) await heard(`homeassistant/device/r301t_${door}/config`);
    await heard('r301t/front/availability', 'online');
    await client.publishAsync('homeassistant/status', 'online', { qos: 1 });

    await client.publishAsync('r301t/front/request/enroll', '{"name":"Ann"}', { qos: 1 });
    const moves = { 'place-finger': () => front.sim.person.press('ann'), 'lift-finger': () => front.sim.person.lift() };
    client.on('message', (topic, text) => topic === 'r301t/front/state' && moves[JSON.parse(`${text}`).prompt]?.());
    await heard('r301t/front/response/enroll', '"ok"');
    await heard('r301t/back/state', '"revision":1');
    back.sim.person.press('ann');
    const event = JSON.parse(await heard('r301t/back/event', '"Ann"'));
    expect(unlocks(event, 1)).to.equal('True');
    expect([...front.events, ...back.events].map(({ code }) => code)).not.to.include('topic-denied');

    await client.publishAsync('r301t/back/request/light', '{"effect":"on"}', { qos: 1 });
    await heard('r301t/back/response/light');
    await back.close();

    await client.publishAsync('r301t/front/request/remove', '{"name":"Ann"}', { qos: 1 });
    await heard('r301t/front/state', '{"door":"back","revision":1,"why":"offline"}');
  });

  const FORGERIES = {
    back: [
      'r301t/front/event',
      'r301t/front/state',
      'r301t/front/request/enroll',
      'r301t/back/request/light',
      'r301t/site/manifest',
      'r301t/site/finger/1',
      'homeassistant/device/r301t_front/config',
    ],
    front: ['r301t/back/event', 'r301t/back/request/light', 'r301t/front/request/enroll'],
    homeassistant: ['r301t/front/event', 'r301t/site/manifest'],
  };
  for (const [login, topics] of Object.entries(FORGERIES)) {
    it(`denies ${login} the topics of others`, async () => {
      const { client } = await logIn(login);
      for (const topic of topics) {
        const failure = await client.publishAsync(topic, '{}', { qos: 1 }).catch((error) => error);
        expect(failure?.message, topic).to.match(/not authorized/i);
      }
    });
  }

  const time = '2030-01-01T12:00:00.000Z';
  for (const [what, event_type, age, result] of [
    ['unlocks for a fresh match', 'matched', 1, 'True'],
    ['ignores an old match', 'matched', 6, 'False'],
    ['ignores a match from a clock that is ahead', 'matched', -60, 'False'],
    ['ignores a no-match', 'no-match', 1, 'False'],
  ] as const) {
    it(`has an automation that ${what}`, () => expect(unlocks({ event_type, time }, age)).to.equal(result));
  }
});

/** Stand-ins for the two functions that Home Assistant adds to Jinja. */
const RENDER = `
import json, sys
from datetime import datetime, timedelta
from jinja2 import StrictUndefined, Template
template, event, age = json.load(sys.stdin)
parse = lambda text: datetime.fromisoformat(text.replace('Z', '+00:00'))
print(Template(template, undefined=StrictUndefined).render(
    trigger={'payload_json': event},
    now=lambda: parse(event['time']) + timedelta(seconds=age),
    as_timestamp=lambda value, default=None: (parse(value) if isinstance(value, str) else value).timestamp()))
`;

/** What the manual's condition gives for an event that is `age` seconds old. */
function unlocks(event: object, age: number): string {
  const [, template] = /value_template: >-\s+(\{\{[^]*?\}\})/.exec(readFileSync('docs/mqtt.md', 'utf8'));
  const input = JSON.stringify([template, event, age]);
  return execFileSync('/usr/bin/python3', ['-c', RENDER], { input, encoding: 'utf8' }).trim();
}
