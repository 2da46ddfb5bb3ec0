import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { formatRoster } from '../../lib/people/index.js';
import { until } from './mosquitto.js';
import { crowd, rosterOf } from './rosters.js';
import { useServedSites } from './served.js';

const FULL_DISK = ['sh', '-c', 'ulimit -f 1; exec "$@"', 'sh'];

describe('a removal on the command line of a site', () => {
  const { cli, newSite, read, write } = useServedSites();

  it('says where it holds, with or without a running leader, until a door is forgotten', async () => {
    const { door, atLeader, inStep, broker } = await newSite(rosterOf('Ann', 'Bob', 'Cho', 'Dee'));
    const [front, back, side] = [await door('front'), await door('back'), await door('side')];
    await inStep(2);
    expect((await atLeader('people remove Ann')).pending).to.deep.equal([]);
    expect(read('back')).not.to.include('"Ann"');

    await side.stop();
    const { stdout } = await cli.run('people remove Bob --people front.json');
    expect(stdout).to.match(/^Removed Bob\. It holds at front and back; side has been offline since \d\d:\d\d\.\n$/);
    back.child.kill('SIGSTOP');
    const desk = await cli.module();
    expect((await atLeader(`people remove Cho ${desk.port}`)).pending).to.have.deep.members([
      { door: 'back', why: 'syncing' },
      { door: 'side', why: 'offline' },
    ]);
    await Promise.all([front.stop(), back.stop('SIGKILL'), broker.kill()]);
    expect((await atLeader('people rename Dee Di')).pending.map(({ why }) => why)).to.deep.equal([
      'no-leader',
      'no-leader',
    ]);

    await broker.start();
    await door('front');
    await door('back');
    await until(async () => (await atLeader('doors')).doors.some(({ why }) => !why));
    expect((await atLeader('doors')).doors).to.deep.include({
      door: 'side',
      revision: null,
      why: 'offline',
      health: 'unknown',
      problems: [],
    });
    await atLeader('doors forget back', 2);
    await atLeader('doors forget side');
    expect((await atLeader('people remove Di')).pending).to.deep.equal([]);
  });

  it('is not confirmed by a door whose file cannot be written, though it holds there', async () => {
    const { door, atLeader, inStep } = await newSite(rosterOf('Ann', 'Bob'));
    await door('front');
    const first = await door('back');
    await inStep(1);
    await first.stop();
    const back = await door('back', { under: FULL_DISK });
    expect((await atLeader('people remove Ann')).pending).to.deep.equal([{ door: 'back', why: 'invalid-file' }]);
    expect(await back.press('Ann')).to.equal('no-match');
  });

  it("is not made by editing the leader's file, and the leader says so", async () => {
    const roster = rosterOf('Ann', 'Bob');
    const { door } = await newSite(roster);
    const front = await door('front');
    write('front', formatRoster({ ...roster, people: roster.people.slice(1) }));
    await front.says('Taken back, since the doors admit them until `people remove`: Ann');
    await until(() => read('front').includes('"Ann"'));
    await front.admits('Ann');
  });

  it("is written again over an older file that is put in place of a follower's copy", async () => {
    const { door, atLeader, inStep } = await newSite(rosterOf('Ann', 'Bob'));
    const [front] = [await door('front'), await door('back')];
    await inStep(1);
    const old = read('back');
    await atLeader('people remove Ann');
    await front.stop();
    write('back', old);
    await until(() => !read('back').includes('"Ann"'));
  });

  it("is pending everywhere while the manifest is over the broker's limit", async () => {
    const { door, atLeader } = await newSite(rosterOf(...crowd(200)), { config: ['max_packet_size 3000'] });
    const [front] = [await door('front'), await door('back')];
    await front.says('No change reaches the doors');
    await until(async () => (await atLeader('doors')).doors.length === 1);
    const { pending } = await cli.json(['people', 'remove', 'person 0', '--people', 'front.json']);
    expect(pending).to.deep.equal([{ door: 'back', why: 'roster-too-large' }]);
  });
});

describe("a site's log", () => {
  const { cli, newSite } = useServedSites();
  const logins = { front: 'secret', back: 'secret' };
  const acl = readFileSync('examples/site/mosquitto.acl', 'utf8');
  const entries = async (file) => (await cli.run(`log --json --log ${file} --door back`)).events.slice(0, -1);

  it("gets each of a follower's entries once, also after outages, under the example ACL", async () => {
    const { door, inStep } = await newSite(rosterOf('Ann'), { logins, acl });
    const [front, back] = [
      await door('front', { flags: '--log front.db' }),
      await door('back', { flags: '--log back.db' }),
    ];
    await inStep(1);
    await back.press('Ann');
    await until(async () => (await entries('front.db')).some(({ what }) => what === 'matched'));
    await front.stop('SIGKILL');
    for (const finger of ['Eve', 'Ann']) await back.press(finger);
    await back.stop();
    await door('back', { flags: '--log back.db' });
    await door('front', { flags: '--log front.db' });
    await until(async () => (await entries('front.db')).length === (await entries('back.db')).length);
    expect(await entries('front.db')).to.deep.equal(await entries('back.db'));
  });

  it('is all that an ACL without its topic turns off, and the follower says so', async () => {
    const { door, atLeader } = await newSite(rosterOf('Ann', 'Bob'), {
      logins,
      acl: acl.replaceAll(/^.*\/log\n/gm, ''),
    });
    const [, back] = [await door('front', { flags: '--log front.db' }), await door('back', { flags: '--log back.db' })];
    await back.says('r301t/back/log');
    await back.admits('Ann');
    expect((await atLeader('people remove Ann')).pending).to.deep.equal([]);
  });
});
