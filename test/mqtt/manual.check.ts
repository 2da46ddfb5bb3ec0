import { expect } from 'chai';
import { connectAsync } from 'mqtt';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { formatRoster } from '../../lib/people/index.js';
import { useCli } from '../cli/cli.js';
import { asRoot, recipeIn } from '../support/as-root.js';
import { freePort, until } from './mosquitto.js';
import { rosterOf } from './rosters.js';
import { seesEmptyGlass } from '../support/glass.js';

describe("a site on the manual's broker", () => {
  const cli = useCli();
  let shell;
  afterEach(() => (shell.child.stdin.end(), shell.done));

  it("is watched from its leader, outlives that leader's host, and forgets a door", async () => {
    const port = await freePort();
    const recipe = recipeIn('site.md', 'Set up the broker')
      .replace(/^BROKER=.*/, `BROKER=localhost PACKAGE=${resolve('.')}`)
      .replace('listener 8883', 'listener 8883 127.0.0.1')
      .replaceAll('8883', String(port));
    const systemctl = `systemctl() { install -d -o mosquitto /run/mosquitto; mosquitto -d -c /etc/mosquitto/mosquitto.conf; }`;
    shell = asRoot(
      `${systemctl}\n${recipe}\ninstall -m 644 r301t.pem ${cli.path()}; echo Ready; read || true`,
      cli.path(),
    );
    await until(() => shell.output.includes('Ready') || shell.child.exitCode !== null);
    expect(shell.output)
      .to.include('Ready')
      .and.not.match(/warning/i);
    const urlOf = (login) => new RegExp(`R301T_MQTT=(mqtts://${login}:.*)`).exec(shell.output)[1];

    const { leaderKey, followerKey } = await cli.json('site-key');
    const modules = { front: await cli.module(), back: await cli.module() };
    const lines = recipeIn('site.md', 'Start the doors').match(/serve[^#\n]*/g);
    const start = async (id: 'front' | 'back', flags = '') => {
      const [line, key] = id === 'front' ? [lines[0], leaderKey] : [lines[1], followerKey];
      const env = { R301T_MQTT: urlOf(id), R301T_SITE_KEY: key, R301T_PORT: modules[id].served.path };
      const door = cli.start(`--json ${line} ${flags}`, { env });
      await door.seen({ type: 'serving' });
      return door;
    };
    const ask = (line: string) => cli.run(`--json ${line} --people people.json`);
    const becomes = (wanted: string) =>
      until(async () => {
        const { status, last } = await ask('status');
        return [status, last.health, ...last.doors.map(({ health }) => health)].join(' ') === wanted;
      });
    const missing = (wanted: string) =>
      until(async () => ((await ask('log --log front.db')).last.missing?.[0].why ?? '') === wanted);

    writeFileSync(cli.path('people.json'), formatRoster(rosterOf('Ann', 'Bob')));
    let [front, back] = [await start('front', '--log front.db'), await start('back')];
    await becomes('0 ok ok');
    await missing('no-log');
    expect(await cli.refusal('enroll --name Cho --door back --people people.json', 'invalid-argument')).to.include(
      'Leave out --door',
    );
    expect((await cli.run('groups set trained --doors shpo --people people.json')).stdout).to.include(
      'no door called shpo',
    );

    await back.stop();
    back = await start('back', '--log back.db --unlock false');
    await becomes('0 ok ok');
    await missing('');
    await seesEmptyGlass(modules.back.sim);
    modules.back.sim.person.tap('Ann', 500);
    await becomes('1 ok down');
    await until(async () => (await ask('log --door back')).events.some(({ lock }) => lock === 'failed'));

    await ask('people remove Bob');
    await front.stop();
    await missing('no-leader');
    rmSync(cli.path('people.json'));
    front = await start('front', '--log front.db');
    expect((await front.seen({ type: 'note' })).message).to.include('new keys');
    await until(async () => (await ask('people list')).last.people[0]?.fingers.length === 1);
    expect((await ask('people list')).last.people.map(({ name }) => name)).to.deep.equal(['Ann']);

    await back.stop('SIGKILL');
    await becomes('1 ok unknown');
    await missing('offline');
    const client = await connectAsync(urlOf('homeassistant'), { ca: readFileSync(cli.path('r301t.pem')) });
    const retained = new Map();
    client.on('message', (topic, payload) =>
      payload.length > 0 ? retained.set(topic, payload) : retained.delete(topic),
    );
    try {
      await client.subscribeAsync(['r301t/back/#', 'homeassistant/device/r301t_back/#']);
      await until(() => retained.size === 3);
      await ask('doors forget back');
      await until(() => retained.size === 0);
    } finally {
      await client.endAsync();
    }
    await becomes('0 ok');
  });
});
