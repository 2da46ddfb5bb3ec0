import { expect } from 'chai';
import { connectAsync } from 'mqtt';
import { readFileSync, writeFileSync } from 'node:fs';
import { until } from './mosquitto.js';
import { buildRelease } from './release.js';
import { rosterOf } from './rosters.js';
import { useServedSites } from './served.js';

/** Before the tests, hands over a release's `main.js` and the options for a broker with its ACL. Call it inside `describe`. */
function useRelease(commit: string, onBuilt: (main: string, broker: object) => void) {
  before(function () {
    const folder = buildRelease(commit);
    if (!folder) {
      console.log(`    Skipped: this copy of the repository lacks the commit ${commit}.`);
      return this.skip();
    }
    onBuilt(`${folder}/dist/cli/main.js`, {
      logins: { front: 'secret', back: 'secret', homeassistant: 'secret' },
      acl: readFileSync(`${folder}/examples/site/mosquitto.acl`, 'utf8'),
    });
  });
}

describe('a site with release 9c260d2, and its ACL', () => {
  const { cli, newSite, read } = useServedSites();
  let main, broker;
  useRelease('9c260d2', (...built) => ([main, broker] = built));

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

describe('a site with release d33adf4, and its ACL', () => {
  const { cli, newSite } = useServedSites();
  let main, broker;
  useRelease('d33adf4', (...built) => ([main, broker] = built));
  const buildOf = (isOld) => (isOld ? { main } : {});

  /** Runs a command on the leader's file, which must succeed and leave stderr empty, and gives its last line. */
  async function command(line, build) {
    const { status, stdout, stderr, last } = await cli.run(`--json ${line} --people front.json`, build);
    expect([status, stderr], `${line}: ${stdout}`).to.deep.equal([0, '']);
    return last;
  }
  const entries = async (file, build) =>
    (await cli.run(`log --json --log ${file} --door back`, build)).events.slice(0, -1);

  async function running(leader, follower) {
    const { door, inStep } = await newSite(rosterOf('Ann', 'Bob', 'Cho'), broker);
    const front = await door('front', { flags: '--log front.db', ...leader });
    const back = await door('back', { flags: '--log back.db', ...follower });
    await inStep(1);
    const stopQuietly = async () => {
      for (const one of [back, front]) expect((await one.stop()).stderr).to.equal('');
    };
    return { front, back, stopQuietly };
  }

  for (const leads of [false, true]) {
    it(`has it ${leads ? 'lead' : 'follow'}, with confirmed removals and rules, names, and one log`, async () => {
      const [leader, follower] = [buildOf(leads), buildOf(!leads)];
      const { back, stopQuietly } = await running(leader, follower);
      expect([await back.press('Ann'), await back.press('Bob')]).to.deep.equal(['Ann', 'Bob']);
      for (const [line, finger, verdict] of [
        ['people remove Ann', 'Ann', 'no-match'],
        ['people set Bob --suspend', 'Bob', 'suspended'],
        ['people rename Cho Zoë', 'Cho', 'Zoë'],
      ]) {
        expect((await command(line, leader)).pending, line).to.deep.equal([]);
        expect(await back.press(finger)).to.equal(verdict);
      }

      await until(async () => (await entries('front.db', leader)).some(({ person }) => person?.name === 'Zoë'));
      const taken = await entries('front.db', leader);
      expect(taken).to.deep.equal(await entries('back.db', follower));
      expect(taken.map(({ what }) => what)).to.deep.equal([
        'start',
        'matched',
        'matched',
        'no-match',
        'denied',
        'matched',
      ]);
      await stopQuietly();
    });
  }

  for (const leads of [false, true]) {
    it(`has it ${leads ? 'lead' : 'follow'} people who have numbers, and keep those when it saves`, async () => {
      const { back, stopQuietly } = await running(buildOf(leads), buildOf(!leads));
      writeFileSync(cli.path('list.csv'), 'Number,Name\n7,Ann\n8,Bob\n9,Cho');
      expect((await command('people import list.csv', {})).pending).to.deep.equal([]);
      expect((await command('people rename number:8 Rob', {})).pending).to.deep.equal([]);
      await command('people rename Cho Zoë', { main });
      expect([await back.press('Bob'), await back.press('Cho')]).to.deep.equal(['Rob', 'Zoë']);
      await stopQuietly();
      await cli.json('people rename Ann Anne --people front.json', 0, { main });
      const { people } = await cli.json('people list --people front.json');
      expect(people.map(({ number, name }) => `${number} ${name}`)).to.deep.equal(['7 Anne', '8 Rob', '9 Zoë']);
    });
  }

  for (const isDoorOld of [false, true]) {
    it(
      isDoorOld ? "takes this build's commands at its door" : "has its commands taken at this build's door",
      async () => {
        const [doors, commands] = [buildOf(isDoorOld), buildOf(!isDoorOld)];
        const { front, back, stopQuietly } = await running(doors, doors);
        // No port is named, and with no door a change would be pending as `no-leader`.
        expect(await command('info', commands)).to.include({ templateCount: 3 });
        const enrolment = cli.start('enroll --json --name Dee --until 2099-01-31 --people front.json', commands);
        enrolment.events$.pipe(front.sim.person.follow('Dee')).subscribe();
        const { status, stderr, last } = await enrolment.done;
        expect([status, stderr, last.type, last.pending]).to.deep.equal([0, '', 'enrolled', []]);
        for (const line of [
          'people remove Ann',
          'people rename Bob Rob',
          'groups set office --doors front',
          'people set Cho --groups office',
          'people add Eli',
        ])
          expect((await command(line, commands)).pending, line).to.deep.equal([]);
        await back.admits('Dee');
        expect([await back.press('Ann'), await back.press('Bob'), await back.press('Cho')]).to.deep.equal([
          'no-match',
          'Rob',
          'door',
        ]);

        const { people } = await command('people list', commands);
        expect(people.map(({ name }) => name)).to.have.members(['Rob', 'Cho', 'Dee', 'Eli']);
        for (const line of ['people list', 'groups list', 'doors', 'list', 'people sync'])
          expect(await command(line, commands), line).to.deep.equal(await command(line, doors));
        await stopQuietly();
      },
    );
  }
});
