import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { formatRoster } from '../../lib/people/index.js';
import { addFinger } from '../../lib/people/roster.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { until } from './mosquitto.js';
import { crowd, rosterOf } from './rosters.js';
import { useServedSites } from './served.js';

const withThumb = (roster) =>
  addFinger(
    roster,
    { id: 'x', name: 'Ann' },
    { id: 'thumb', label: 'thumb', template: createSimulator().template('thumb') },
  );
const FULL_DISK = ['sh', '-c', 'ulimit -f 1; exec "$@"', 'sh'];

describe('a removal at a site', () => {
  const { cli, newSite, read, write } = useServedSites();

  it('is confirmed by each door, and names one that is away, until that is forgotten', async () => {
    const { door, atLeader, inStep, broker } = await newSite(rosterOf('Ann', 'Bob', 'Cho', 'Dee'));
    const [front, back, side] = [await door('front'), await door('back'), await door('side')];
    await inStep(2);
    expect((await atLeader('people remove Ann')).pending).to.deep.equal([]);
    expect([read('back'), await back.press('Ann')]).to.satisfy(
      ([file, verdict]) => !file.includes('"Ann"') && verdict === 'no-match',
    );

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
    expect((await atLeader('doors')).doors).to.deep.include({ door: 'side', revision: null, why: 'offline' });
    await atLeader('doors forget back', 2);
    await atLeader('doors forget side');
    expect((await atLeader('people remove Di')).pending).to.deep.equal([]);
  });

  it('is not confirmed by a door that cannot save it, though it holds there', async () => {
    const { door, atLeader, inStep } = await newSite(rosterOf('Ann', 'Bob'));
    await door('front');
    const first = await door('back');
    await inStep(1);
    await first.stop();
    const back = await door('back', { under: FULL_DISK });
    expect((await atLeader('people remove Ann')).pending).to.deep.equal([{ door: 'back', why: 'invalid-file' }]);
    expect(await back.press('Ann')).to.equal('no-match');
  });

  it('takes every finger, also one that the file and the broker have lost', async () => {
    const old = rosterOf('Ann', 'Bob');
    const { door, atLeader, broker } = await newSite(withThumb(old));
    const [front, back] = [await door('front'), await door('back')];
    await back.admits('thumb', 'Ann');
    await Promise.all([front.stop(), broker.kill()]);
    write('front', formatRoster(old));
    await broker.start();
    await (await door('front')).says('may admit someone');
    expect((await atLeader('people remove Ann')).pending).to.deep.equal([]);
    expect([await back.press('thumb'), await back.press('Bob')]).to.deep.equal(['no-match', 'Bob']);
  });

  it('can be of one finger', async () => {
    const { door, atLeader } = await newSite(withThumb(rosterOf('Ann')));
    const [, back] = [await door('front'), await door('back')];
    await back.admits('thumb', 'Ann');
    expect(await atLeader('people remove Ann --label THUMB')).to.deep.include({
      type: 'finger-removed',
      label: 'thumb',
      pending: [],
    });
    expect([await back.press('thumb'), await back.press('Ann')]).to.deep.equal(['no-match', 'Ann']);
  });

  for (const running of [true, false]) {
    it(`works on someone who was deleted from the file of a ${running ? 'running' : 'stopped'} leader`, async () => {
      const roster = rosterOf('Ann', 'Bob');
      const { door, atLeader, inStep } = await newSite(roster);
      const [first, back] = [await door('front'), await door('back')];
      await inStep(1);
      if (!running) await first.stop();
      write('front', formatRoster({ ...roster, people: roster.people.slice(1) }));
      const front = running ? first : await door('front');
      await front.says('Taken back, since the doors admit them until `people remove`: Ann');
      await front.admits('Ann');
      await inStep(1);
      expect((await atLeader('people remove Ann')).pending).to.deep.equal([]);
      expect(await back.press('Ann')).to.equal('no-match');
    });
  }

  it('outlives a leader that starts on an older file with a full disk', async () => {
    const { door, atLeader, inStep } = await newSite(rosterOf('Ann', 'Bob'));
    const [front, back] = [await door('front'), await door('back')];
    await inStep(1);
    const old = read('front');
    await back.stop();
    await atLeader('people remove Ann');
    await until(async () => (await front.press('Ann')) === 'no-match');
    await front.stop();
    write('front', old);
    const older = await door('front', { under: FULL_DISK });
    await older.says('Still removed: Ann');
    expect(await older.press('Ann')).to.equal('no-match');
    await older.stop();
    const again = await door('back');
    await until(() => !read('back').includes('"Ann"'));
    expect(await again.press('Ann')).to.equal('no-match');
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
