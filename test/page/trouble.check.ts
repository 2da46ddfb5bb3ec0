import { expect } from 'chai';
import { readFileSync, writeFileSync } from 'node:fs';
import { usePages } from './doors.js';

const LOST = 'has lost the door';

describe('the page, when things change under it', () => {
  const { cli, open, site } = usePages();

  it('follows a rename and a removal under an open dialog', async () => {
    const { door, me } = await open();
    const other = await door.visit();
    for (const one of [me, other]) await one.openPerson('Ann');
    await me.click('Remove');
    await other.name('Rename', 'Anna');
    await other.confirm('Rename');
    await me.sees('Remove Anna?');
    await me.confirm('Cancel');
    await me.name('Rename', 'Annie');
    await other.click('Remove');
    await other.confirm('Remove');
    await me.sees('has been removed meanwhile');
    await me.sees('Rename Anna');
    expect(await me.button('Rename').isDisabled()).to.equal(true);
    await me.confirm('Cancel');
    await me.sees('This person is not on the list.');
  });

  it('saves only the boxes that were ticked, and not what was taken away meanwhile', async () => {
    const { me } = await open();
    const run = (line) => cli.json(`${line} --people front.json`);
    await run('groups set office --doors front,vault');
    await run('groups set side --doors side');
    await me.openPerson('Ann');
    await me.tick('office');
    await run('people set Ann --groups none');
    await me.sees('May not come in anywhere.');
    await me.click('Save');
    await me.sees('May come in at front and vault, at all hours.');

    await me.go('Groups');
    await me.click('Edit office');
    await me.tick('side');
    await run('groups set office --doors front');
    await me.seesNo('vault');
    await me.confirm('Save');
    await me.sees('At front and side, at all hours.');
  });

  it('keeps the time of a date that is typed over, and sees that time pass', async () => {
    const { me } = await open();
    await cli.json(['people', 'set', 'Ann', '--until', '2099-03-20 12:00', '--people', 'front.json']);
    await me.page.clock.install();
    await me.page.reload();
    await me.openPerson('Ann');
    await me.field('Last day (optional)').pressSequentially('04');
    await me.click('Save');
    await me.sees('until 20 Apr 2099 12:00.');
    await me.page.clock.setFixedTime('2099-05-01');
    await me.sees('Access ended on 20 Apr 2099');
  });

  it('goes on naming a door that has not heard of a change while the broker is away', async () => {
    const { broker, front } = await site();
    const me = await front.visit();
    await me.go('Doors');
    await me.sees('back is in step');
    await broker.kill();
    await me.openPerson('Ann');
    await me.click('Suspend');
    await me.sees('It does not hold everywhere yet');
    await me.page.reload();
    await me.sees('do not hold yet at back');
    await broker.start();
    await me.seesNo('do not hold yet');
  });

  it('says nothing of an unlock command until it has ended, and then that it failed', async () => {
    const { door, me } = await open({ more: ['--unlock', 'until [ -e fail ]; do sleep 0.1; done; exit 7'] });
    await me.click('Open');
    await me.sees('Opening…');
    await door.press('Ann');
    await me.sees('Ann was recognised. The unlock command was running already.');
    writeFileSync(cli.path('fail'), '');
    await me.sees('Asked to unlock, by web. The unlock command failed.');
    await me.sees('The lock failed the last time');
    expect(await me.page.getByText(/command ran|unlocked|let in/).count()).to.equal(0);
  });

  it("shows the door's own time, and a follower that is away, also in History", async () => {
    const { front, back } = await site();
    const me = await front.visit();
    await me.page.clock.setFixedTime('2099-05-01');
    await me.page.reload();
    await me.sees(` ${new Date().getFullYear()} `);
    await back.stop();
    await me.sees('Not all is well at back.');
    await me.go('Doors');
    await me.sees('It does not answer.');
    await me.go('History');
    await me.sees('missing: it is offline.');
  });

  it("asks again after a proxy's failure, and shows its refusal", async () => {
    const { me } = await open();
    await me.openPerson('Ann');
    await me.page.route('**/api/people', (route) => route.fulfill({ status: 502, body: '<h1>' }), { times: 1 });
    await cli.json('people set Ann --suspend --people front.json');
    await me.sees('Suspended, and may not');
    await me.page.route('**/api/import', (route) => route.fulfill({ status: 413, body: '<h1>' }));
    await me.click('Import…');
    await me.chooseList('name\nCleo');
    await me.sees('refused this as too large');
  });

  it('shows the people again once their file is mended', async () => {
    const { me } = await open();
    const good = readFileSync(cli.path('front.json'));
    writeFileSync(cli.path('front.json'), '{');
    await me.sees('cannot be read or saved');
    await me.go('People');
    await me.sees('not a people file');
    writeFileSync(cli.path('front.json'), good);
    await me.sees('2 people');
  });

  it('says that a removal leaves fingers with no name', async () => {
    const { me } = await open({ names: ['Ann', 'Bob'], flags: ['--people', 'own.json'] });
    await cli.json('people adopt 0 Ann --people own.json');
    await me.openPerson('Ann');
    await me.click('Remove');
    await me.sees('also holds 1 finger with no name');
  });

  it('enrolls one person through a rename, and stops at a removal', async () => {
    const { door, me } = await open();
    const other = await door.visit();
    for (const one of [me, other]) await one.openPerson('Ann');
    await me.startEnrolment();
    await other.name('Rename', 'Anna');
    await other.confirm('Rename');
    await door.givePrints(me, 'second');
    await me.sees('The finger is enrolled.');
    door.sim.person.lift();
    await other.button('Remove right index finger').waitFor();
    await other.sees('2 people');
    await me.confirm('Close');
    await me.startEnrolment();
    await other.click('Remove');
    await other.confirm('Remove');
    await me.sees('has been removed meanwhile');
    await other.sees(/^\s*Working$/);
    await other.sees('1 person');
  });

  it('tells of a module that goes in an enrolment, until it is back', async () => {
    const { door, me } = await open();
    const other = await door.visit();
    await me.openPerson('Ann');
    await me.startEnrolment();
    await door.served.unplug();
    await me.sees('reader does not answer');
    await other.sees('The door cannot read fingers');
    await door.served.plug();
    await other.sees('The door is working');
    await other.seesNo('reader does not answer');
    await me.seesNo('reader does not answer');
    await me.click('Try again', 'Start');
    await me.sees('Place your finger');
    await door.givePrints(me, 'second');
    await me.sees('The finger is enrolled.');
  });

  it('tells of a door that freezes in an enrolment, until it is back', async () => {
    const { door, me } = await open();
    const other = await door.visit();
    await me.openPerson('Ann');
    await me.startEnrolment();
    door.signal('SIGSTOP');
    await me.sees(LOST);
    await me.seesNo('Place your finger');
    await other.sees('No connection to the door');
    door.signal('SIGCONT');
    await other.sees('The door is working');
    await me.seesNo(LOST);
    await me.seesNo('did not answer');
    await me.click('Try again', 'Start');
    await me.sees('Place your finger');
  });

  it('tells of a door that freezes in a save, and keeps no error when it is back', async () => {
    const { door, me } = await open();
    await me.openPerson('Ann');
    await me.name('Rename', 'Anna');
    door.signal('SIGSTOP');
    await me.click('Rename');
    await me.sees(LOST);
    door.signal('SIGCONT');
    await me.page.getByRole('heading', { name: 'Anna', exact: true }).waitFor();
    await me.seesNo(LOST);
    await me.seesNo('did not answer');
  });

  it('keeps what was typed when a save gets no answer, but not the error once the door is back', async () => {
    const { door, me } = await open();
    await me.openPerson('Ann');
    await me.name('Rename', 'Anna');
    await me.page.route('**/api/*', (route) => route.abort());
    await me.click('Rename');
    await me.sees('did not answer');
    door.signal('SIGSTOP');
    await me.sees(LOST);
    await me.page.unrouteAll();
    door.signal('SIGCONT');
    await me.seesNo('did not answer');
    await me.confirm('Rename');
    await me.sees('Renamed Ann to Anna.');
  });

  for (const task of ['an enrolment', 'a save'])
    it(`tells of a door that is killed in ${task}, and works after its restart`, async () => {
      const { door, me } = await open();
      await me.openPerson('Ann');
      if (task === 'a save') {
        await me.name('Rename', 'Anna');
        door.signal('SIGSTOP');
        await me.click('Rename');
      } else await me.startEnrolment();
      await door.stop('SIGKILL');
      await me.sees(LOST);
      await me.seesNo('Place your finger');
      await door.start();
      await me.signIn();
      await me.openPerson('Ann');
      await me.click('Suspend');
      await me.sees('Suspended Ann.');
    });
});
