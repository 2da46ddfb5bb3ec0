import { expect } from 'chai';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { formatRoster } from '../../lib/people/index.js';
import { fileStore } from '../../lib/people/file/index.js';
import { remove } from '../../lib/people/roster.js';
import { useCli } from '../cli/cli.js';
import { until } from './mosquitto.js';
import { crowd, namesIn, rosterOf } from './rosters.js';
import { seesEmptyGlass } from '../support/glass.js';
import { useSites } from './site.js';

describe('r301t serve', () => {
  const newSite = useSites();
  const cli = useCli();
  const save = (name, roster) => writeFileSync(cli.path(name), formatRoster(roster));
  const load = (name) => fileStore(cli.path(name)).load();
  const keyed = (key) => ({ env: { R301T_SITE_KEY: key } });

  it('prints `serving` and verdicts, and goes offline at a signal', async () => {
    const { broker, heard } = await newSite();
    const { sim, port } = await cli.module({ enrolled: ['Ann'] });
    const door = cli.start(`--json serve --door front ${port}`, { env: { R301T_MQTT: broker.url } });
    await door.seen({ type: 'serving' });
    await seesEmptyGlass(sim);
    sim.person.press('Ann');
    await door.seen({ type: 'matched', slot: 0 });
    const { status, events, stderr } = await door.stop('SIGTERM');
    expect([status, stderr, events.map(({ type }) => type)]).to.eql([0, '', ['serving', 'matched']]);
    await until(() => heard.texts('r301t/front/availability').join() === 'online,offline');
  });

  it('takes a login and a CA', async () => {
    const { broker } = await newSite({ logins: { front: 'hunter2' }, tls: true });
    const url = broker.url.replace('//', '//front:hunter2@');
    const door = cli.start(`--json --trace serve --sim --door front --mqtt ${url} --ca ${broker.ca}`);
    await door.seen({ type: 'serving' });
    await broker.kill();
    await door.seen({ type: 'no-match' });
    const { status, stdout, stderr } = await door.stop();
    expect(status).to.equal(0);
    expect(stdout + stderr).not.to.include('hunter2');
  });

  it('refuses what waiting cannot mend, and prints no password or key', async () => {
    const { broker, keys } = await newSite({ logins: { front: 'right' } });
    const url = broker.url.replace('//', '//front:hunter2@');
    const serve = `--json --trace serve --sim --mqtt ${url} --door`;
    save('own.json', rosterOf('Ann'));
    const cases = [
      [`${serve} front --lead --people a.json`, keys.leaderKey, 'login-refused'],
      [`${serve} front --lead --people b.json`, keys.followerKey, 'invalid-argument'],
      [`${serve} front --follow --people own.json`, keys.followerKey, 'invalid-file'],
      [`${serve} site`, keys.leaderKey, 'invalid-argument'],
      [`${serve.replace('mqtt:', 'http:')} front`, keys.leaderKey, 'invalid-argument'],
    ];
    for (const [line, key, code] of cases) {
      const { status, last, stdout, stderr } = await cli.run(line, keyed(key));
      expect([status, last.code], line).to.eql([2, code]);
      expect(stdout + stderr)
        .not.to.include('hunter2')
        .and.not.include(key.slice(-20));
    }
  });

  it('follows the people file, and keeps the last good roster while it is damaged or gone', async () => {
    const site = await newSite();
    save('people.json', rosterOf('Ann', 'Bob'));
    const file = cli.path('people.json');
    const door = site.door('front', { store: fileStore(file) });
    await door.at(2);
    await cli.json('people remove Bob --people people.json');
    await door.at(3);
    const good = readFileSync(file);
    for (const spoil of [() => writeFileSync(file, good.subarray(0, 99)), () => rmSync(file)]) {
      spoil();
      await door.shows('invalid-file');
      expect([await door.press('Ann'), await door.press('Bob')]).to.eql(['Ann', 'no-match']);
      writeFileSync(file, good);
      await door.calm();
    }
  });

  it('finishes the sync of a door that was killed in the middle, whose copy cannot be edited', async () => {
    const site = await newSite();
    const names = crowd(40);
    const leader = site.leader(rosterOf(...names));
    const { sim, port } = await cli.module();
    const line = `serve --mqtt ${site.broker.url} --door back --follow --people copy.json ${port}`;
    const first = cli.start(line, keyed(site.keys.followerKey));
    sim.log$.subscribe(() => sim.library.size >= 5 && first.child.kill('SIGKILL'));
    await first.done;
    expect(sim.library.size).to.be.within(5, 39);
    const gone = sim.whoIs(0);
    await leader.change((roster) => remove(roster, gone));
    cli.start(line, keyed(site.keys.followerKey));
    await until(() => site.heard.json('r301t/back/state').at(-1).revision === 41);
    const kept = names.filter((name) => name !== gone);
    expect([...sim.library.keys()].map((slot) => sim.whoIs(slot))).to.have.members(kept);
    expect(namesIn(await load('copy.json'))).to.have.members(kept);
    await cli.refusal(['people', 'remove', kept[0], '--people', 'copy.json'], 'invalid-file');
  });

  it('finishes what a leader without a module had published when it was killed', async () => {
    const site = await newSite();
    const { leaderKey, followerKey } = await cli.json('site-key');
    const names = crowd(200);
    save('people.json', rosterOf(...names));
    const door = site.follower('back', { siteKey: followerKey });
    const wire = await site.broker.listen('r301t/site/finger/+');
    const line = `serve --mqtt ${site.broker.url} --door office --lead --people people.json`;
    const first = cli.start(line, keyed(leaderKey));
    await until(() => wire.messages.length > 0);
    await first.stop('SIGKILL');
    await fileStore(cli.path('people.json')).update((roster) => remove(roster, 'person 199'));
    cli.start(line, keyed(leaderKey));
    await door.at(201);
    expect(namesIn(await door.roster())).to.have.members(names.slice(0, -1));
    expect(door.sim.library.size).to.equal(199);
  });
});
