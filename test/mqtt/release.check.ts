import { expect } from 'chai';
import { connectAsync } from 'mqtt';
import { readFileSync } from 'node:fs';
import { until } from './mosquitto.js';
import { buildRelease, RELEASE } from './release.js';
import { rosterOf } from './rosters.js';
import { useServedSites } from './served.js';

describe(`a site with release ${RELEASE}, and its ACL`, () => {
  const { cli, newSite, read } = useServedSites();
  let main, broker;
  before(function () {
    const folder = buildRelease();
    if (!folder) {
      console.log(`    Skipped: this copy of the repository lacks the commit ${RELEASE}.`);
      return this.skip();
    }
    main = `${folder}/dist/cli/main.js`;
    broker = {
      logins: { front: 'secret', back: 'secret', homeassistant: 'secret' },
      acl: readFileSync(`${folder}/examples/site/mosquitto.acl`, 'utf8'),
    };
  });

  it('has it follow, confirms its removals, and upgrades it', async () => {
    const { door, atLeader, inStep } = await newSite(rosterOf('Ann', 'Bob', 'Cho'), broker);
    const [, old] = [await door('front', { flags: '--log front.db' }), await door('back', { main })];
    await inStep(1);
    expect((await atLeader('people rename Bob Rob')).pending).to.deep.equal([]);
    expect((await atLeader('people remove Ann')).pending).to.deep.equal([]);
    expect(
      (await cli.json(['people', 'remove', 'Cho', '--label', 'finger 1', '--people', 'front.json'])).pending,
    ).to.deep.equal([]);
    expect([await old.press('Ann'), await old.press('Bob'), await old.press('Cho')]).to.deep.equal([
      'no-match',
      'Rob',
      'no-match',
    ]);
    expect((await cli.json('people list --people front.json', 0, { main })).people).to.have.length(2);

    expect((await old.stop()).stderr).to.equal('');
    const upgraded = await door('back');
    await inStep(1);
    expect([await upgraded.press('Bob'), read('back').includes('"Cho"')]).to.deep.equal(['Rob', true]);
  });

  it('calls it outdated while there are rules, still removes there, and gives it the rules once it is upgraded', async () => {
    const site = await newSite(rosterOf('Ann', 'Bob', 'Cho'), broker);
    const { door, atLeader, inStep } = site;
    const [, old] = [await door('front', { flags: '--allow-management' }), await door('back', { main })];
    await inStep(1);
    const client = await connectAsync(site.broker.url, { username: 'homeassistant', password: 'secret' });
    const heard = {};
    client.on('message', (topic, text) => (heard[topic] = JSON.parse(String(text))));
    const behind = () => heard['r301t/front/state']?.behind.map(({ door, why }) => `${door} ${why}`).join();
    const outdated = [{ door: 'back', why: 'outdated' }];
    try {
      await client.subscribeAsync(['r301t/front/state', 'r301t/front/response/set']);
      await client.publishAsync('r301t/front/request/set', '{"name":"Ann","suspended":true}');
      expect((await until(() => heard['r301t/front/response/set'])).data.pending).to.deep.equal(outdated);
      await until(() => behind() === 'back outdated');
      expect((await atLeader('people set Ann --resume')).pending).to.deep.equal([]);
      await until(() => behind() === '');
    } finally {
      await client.endAsync();
    }

    for (const line of ['people set Ann --suspend', 'people remove Bob'])
      expect((await atLeader(line)).pending).to.deep.equal(outdated);
    await old.admits('Bob', 'no-match');
    expect(await old.press('Ann')).to.equal('Ann');

    await old.stop();
    const upgraded = await door('back');
    await inStep(1);
    expect([await upgraded.press('Ann'), await upgraded.press('Cho')]).to.deep.equal(['suspended', 'Cho']);
  });

  it('has it lead, also after a later release has, and takes its names and removals', async () => {
    const { door, atLeader, inStep } = await newSite(rosterOf('Ann', 'Bob'), broker);
    const [front, back] = [await door('front'), await door('back', { flags: '--log back.db' })];
    await inStep(1);
    await atLeader('people rename Bob Rob');
    await front.stop();

    const old = await door('front', { main });
    for (const line of ['rename Rob Bert', 'remove Ann'])
      await cli.json(`people ${line} --people front.json`, 0, { main });
    await until(() => !read('back').includes('"Ann"'));
    expect([await back.press('Ann'), await back.press('Bob')]).to.deep.equal(['no-match', 'Bert']);
    expect((await old.stop()).stderr).to.equal('');

    await door('front');
    await inStep(1);
    expect([await back.press('Bob'), (await back.stop()).stderr]).to.deep.equal(['Bert', '']);
  });
});
