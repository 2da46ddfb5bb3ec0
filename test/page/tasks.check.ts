import { expect } from 'chai';
import { existsSync } from 'node:fs';
import { crowd } from '../mqtt/rosters.js';
import { usePages } from './doors.js';

describe('the page', () => {
  const { cli, open, site } = usePages();

  it('shows presses as they happen and after a reload, opens, and signs out', async () => {
    const { door, me } = await open({ more: ['--unlock', 'touch opened'] });
    await me.sees('The door is working');
    await me.click('Open');
    await me.sees('The unlock command ran.');
    expect(existsSync(cli.path('opened'))).to.equal(true);
    await door.press('Ann');
    await me.sees('Ann was recognised');
    await door.press('nobody');
    await me.sees('Unknown finger');
    await me.page.reload();
    await me.sees('Ann was recognised');
    await me.click('Sign out');
    await me.sees('Sign in to the door');
    await me.page.reload();
    await me.sees('Sign in to the door');
  });

  it('says what to do when the lock fails', async () => {
    const { door, me } = await open({ more: ['--unlock', 'exit 1'] });
    await me.sees('The door is working');
    await door.press('Ann');
    await me.sees('The lock failed the last time');
    await me.sees('Check the lock, its relay');
  });

  it('adds, enrolls, renames, suspends, resumes and removes someone', async () => {
    const { door, me } = await open();
    await me.go('People');
    await me.name('Add a person', 'Cleo');
    await me.confirm('Add');
    await me.startEnrolment();
    await door.givePrints(me, 'cleo');
    await me.sees('The finger is enrolled.');
    door.sim.person.lift();
    await me.confirm('Close');
    await me.name('Rename', 'Cleo Fry');
    await me.confirm('Rename');
    await me.click('Suspend');
    await me.sees('Suspended, and may not come in anywhere.');
    await door.press('cleo');
    await me.page.reload();
    await me.click('Resume');
    await me.button('Suspend').waitFor();
    await door.press('cleo');
    await me.page.getByRole('link', { name: 'Their history' }).click();
    await me.sees('Cleo Fry denied: they are suspended');
    await me.sees('Cleo Fry was recognised');

    await me.openPerson('Cleo Fry');
    await me.click('Remove right index finger');
    await me.sees('It is their only one');
    await me.confirm('Remove');
    await me.sees('None yet');
    await me.click('Remove');
    await me.sees('cannot be undone');
    await me.confirm('Cancel');
    await me.sees('3 people');
    await me.click('Remove');
    await me.confirm('Remove');
    await me.sees('2 people');
  });

  it('cancels an enrolment, and recognises people again', async () => {
    const { door, me } = await open();
    const other = await door.visit();
    await me.openPerson('Ann');
    await me.startEnrolment();
    await other.sees('A finger is being enrolled');
    await me.click('Cancel');
    await me.sees('Cancelled.');
    await other.sees('The door is working');
    await me.click('Try again', 'Start');
    await other.click('Cancel the enrolment');
    await me.sees('was cancelled');
    await door.press('Bob');
    await other.sees('Bob was recognised');
  });

  it('refuses a name that is taken, however it is spaced or cased', async () => {
    const { me } = await open({ names: ['Ann Lee', 'Bob'] });
    await me.openPerson('Bob');
    for (const [opener, action] of Object.entries({ 'Add a person': 'Add', Rename: 'Rename' })) {
      await me.click(opener);
      for (const name of ['Ann Lee', ' Ann  Lee', 'ANN lee']) {
        await me.field('Name').fill(name);
        await me.seesNo('tell them apart');
        await me.click(action);
        await me.sees('tell them apart');
      }
      await me.confirm('Cancel');
    }
    await me.sees('2 people');
  });

  it('previews and imports a list, searches it, exports it and pages through its history', async () => {
    const { me } = await open();
    await me.go('People');
    await me.click('Import…');
    await me.chooseList(['name', 'Zoë', ...crowd(9997)].join('\n'));
    await me.sees('There would be 9998 added');
    expect((await cli.json('people list --people front.json')).people).to.have.length(2);
    await me.confirm('Import');
    await me.sees('10,000 people');
    await me.field('Search by name, number or group').fill('zoe');
    await me.sees('1 of 10,000 people');
    await me.sees('Zoë');
    expect(await me.download('Export'))
      .to.include('Zoë')
      .and.include('person 9996');
    await me.go('History');
    await me.click('Show older');
    await me.page.locator('time').nth(199).waitFor();
    await me.click('Show the newest');
    await me.page.locator('time').nth(199).waitFor({ state: 'detached' });
  });

  it('lets the keeper say how a column is read, and what becomes of leavers', async () => {
    const { me } = await open();
    await me.go('People');
    await me.click('Import…');
    await me.chooseList('Name,Renewal due\nAnn,2020-11-22');
    await me.sees('It is not clear how to read "Renewal due"');
    await me.choose('“Renewal due”', 'Last day');
    await me.sees('until 2020-11-22');
    await me.choose('People who are not in the list', 'Suspend them');
    await me.sees(/[Ss]uspend.*: Bob/);
    await me.confirm('Import');
    const { people } = await cli.json('people list --people front.json');
    expect(people.map(({ until, suspended }) => [until, suspended])).to.eql([
      ['2020-11-22', false],
      [null, true],
    ]);
  });

  it('makes a group with doors and hours, and says what it and dates mean for a member', async () => {
    const { me } = await open();
    await me.go('Groups');
    await me.name('New group', 'DEFAULT');
    await me.click('Save');
    await me.sees('There is a group called default already');
    await me.field('Name').fill('night');
    await me.tick('At all doors', false);
    await me.tick('At all hours', false);
    await me.tick('Fri', false);
    await me.field('From').fill('22:00');
    await me.field('To, the next day').fill('06:00');
    await me.confirm('Save');
    await me.sees('At front, Mon-Thu 22:00-06:00.');
    await me.openPerson('Ann');
    await me.tick('night');
    await me.tick('default', false);
    await me.field('Last day (optional)').fill('2099-01-31');
    await me.click('Save');
    await me.sees('May come in at front, Mon-Thu 22:00-06:00, until 31 Jan 2099.');
    await me.go('Groups');
    await me.click('Edit night', 'All day');
    await me.confirm('Save');
    await me.sees('At front, Mon-Thu. 1 member');
    await me.click('Remove night', 'Remove');
    await me.dialog.getByRole('alert').waitFor();
    await me.confirm('Cancel');
    await me.openPerson('Ann');
    await me.tick('night', false);
    await me.click('Save');
    await me.sees('May not come in anywhere.');
    await me.go('Groups');
    await me.click('Remove night');
    await me.confirm('Remove');
    await me.button('Edit night').waitFor({ state: 'detached' });
  });

  it("gives the history by person and dates, in the site's zone, and as CSV", async () => {
    const timeZone = 'Pacific/Kiritimati';
    const { door, me } = await open();
    await me.go('Groups');
    await me.click('Time zone…');
    await me.choose('Time zone', timeZone);
    await me.confirm('Save');
    await door.press('Ann');
    await door.press('Bob');
    await me.go('History');
    await me.sees('Bob was recognised');
    await me.field('Person').fill('ann');
    await me.seesNo('Bob was recognised');
    const time = me.page.getByRole('listitem').filter({ hasText: 'Ann was recognised' }).locator('time');
    const instant = new Date(await time.getAttribute('datetime'));
    const [day, clock] = instant.toLocaleString('sv', { timeZone }).split(' ');
    expect(await time.textContent()).to.equal(clock);
    await me.field('From').fill(day);
    await me.field('Until').fill(day);
    await me.sees('Ann was recognised');
    expect(await me.download('Save as CSV'))
      .to.include('Ann')
      .and.include(clock)
      .and.not.include('Bob');
    await me.field('From').fill('');
    await me.field('Until').fill('2020-01-01');
    await me.sees('There are no such entries.');
  });

  it('finds the history of a stored name with two spaces, also when they have gone', async () => {
    const { door, me } = await open({ names: ['Ann  Lee'] });
    await me.sees('The door is working');
    await door.press('Ann  Lee');
    await me.openPerson('Ann Lee');
    await me.page.getByRole('link', { name: 'Their history' }).click();
    await me.sees('Ann Lee was recognised');
    await cli.json(['people', 'remove', 'Ann  Lee', '--people', 'front.json', '--yes']);
    await me.page.reload();
    await me.sees('This person is no longer on the list');
    await me.sees('Ann Lee was recognised');
  });

  it('names the door at which a change does not hold, until it does or is forgotten', async () => {
    const { front, back } = await site();
    const me = await front.visit();
    await me.go('Doors');
    await me.sees('back is in step');
    await back.stop();
    await me.openPerson('Ann');
    await me.click('Suspend');
    await me.sees('It does not hold everywhere yet: back is offline.');
    await back.start();
    await me.seesNo('It does not hold everywhere');
    await me.seesNo('do not hold yet');
    await back.press('Ann');
    await me.go('History');
    await me.choose('Door', 'back');
    await me.sees('Ann denied');
    await me.choose('Door', 'front');
    await me.seesNo('Ann denied');

    await back.stop();
    await me.openPerson('Ann');
    await me.click('Resume');
    await me.page.getByRole('link', { name: 'See why' }).click();
    await me.sees('back is behind: it is offline');
    await me.click('Forget back');
    await me.confirm('Forget');
    await me.sees('No other door has joined yet.');
    await me.go('History');
    await me.choose('Door', 'back');
    await me.sees('Ann denied');
  });

  it('offers no changes at a follower, and says where they are made', async () => {
    const me = await (await site()).back.visit();
    const buttons = () => me.page.getByRole('main').getByRole('button').allTextContents();
    await me.openPerson('Ann');
    await me.sees("changed on the leader's page");
    expect(await buttons()).to.eql(['Export']);
    await me.go('Groups');
    await me.sees('At all doors');
    expect(await buttons()).to.eql([]);
    expect(await me.page.getByRole('link', { name: 'Doors' }).count()).to.equal(0);
  });

  it('says what a door without people or a log lacks', async () => {
    const { door, me } = await open({ flags: [] });
    await me.sees('The door is working');
    await door.press('Bob');
    await me.sees('Slot 1 was recognised');
    expect(await me.button('Open').count()).to.equal(0);
    for (const [screen, lack] of Object.entries({ People: 'no list', History: 'no history', Groups: 'no list' })) {
      await me.go(screen);
      await me.sees(lack);
    }
  });
});
