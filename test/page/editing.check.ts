import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { usePages } from './doors.js';

describe("the page's forms", () => {
  const { cli, open } = usePages();
  const run = (line: string | string[]) =>
    cli.json([...(typeof line === 'string' ? line.split(' ') : line), '--people', 'front.json']);
  const ann = async () => (await run('people list')).people[0];
  const crew = async () => (await run('groups list')).groups[1];

  it('say what dates and groups will mean, and take no year of two digits', async () => {
    const { me } = await open();
    await run('groups set cleaners --doors front');
    await me.openPerson('Ann');
    await me.tick('cleaners');
    await me.sees('To keep them to “cleaners”, untick “default”.');
    await me.sees('Once saved, they will be let in at all doors, at all hours, with no last day.');
    await me.tick('default', false);
    await me.field('Last day (optional)').fill('0027-01-31');
    await me.click('Save');
    await me.sees('This is the year 27.');
    await me.field('Last day (optional)').fill('20277-01-31');
    await me.sees('This is the year 20277.');
    await me.field('Last day (optional)').fill('2099-01-31');
    await me.field('First day (optional)').fill('2099-05-01');
    await me.sees('Their access would end before it begins.');
    await me.field('First day (optional)').press('Backspace');
    await me.sees('only partly filled in');
    await me.click('Cancel');
    expect(await me.page.locator('input:invalid').count()).to.equal(0);
    await me.field('First day (optional)').pressSequentially('01');
    await me.sees('only partly filled in');
    await me.click('Cancel');
    await me.tick('cleaners');
    await me.tick('default', false);
    await me.field('Last day (optional)').fill('2099-01-31');
    await me.field('Ending at (optional)').fill('00:00');
    await me.sees('Once saved, they will be let in at front, at all hours, until 31 Jan 2099.');
    await me.sees('Saving gives it that of this device, Europe/Berlin.');
    expect(await ann()).to.deep.include({ until: null, groups: ['default'] });
    await me.click('Save');
    await me.sees('Saved the access');
    expect(await ann()).to.deep.include({ until: '2099-01-31', groups: ['cleaners'] });
  });

  it('make no door of a slip, and keep the periods beneath "At all hours"', async () => {
    const { me } = await open();
    await run(['groups', 'set', 'crew', '--doors', 'none', '--hours', 'Tue 18:00-22:00']);
    await me.go('Groups');
    await me.click('Edit crew');
    for (const [typed, answer] of [
      ['machine room', "is no door's id"],
      ['all', 'tick “At all doors”'],
      ['Front, shop', 'No door is called shop.'],
    ]) {
      await me.field('Other doors, by their ids (optional)').fill(typed);
      await me.click('Save');
      await me.sees(answer);
    }
    await me.tick('Still to come');
    await me.tick('At all hours');
    await me.tick('At all hours', false);
    await me.confirm('Save');
    expect(await crew()).to.eql({ name: 'crew', doors: ['front', 'shop'], hours: 'Tue 18:00-22:00' });
  });

  it('overwrite a change from elsewhere only when asked to, also one that they have not heard of', async () => {
    const { me } = await open();
    const setHours = (hours: string) => run(['groups', 'set', 'crew', '--hours', hours]);
    await setHours('Mon 08:00-12:00');
    await me.go('Groups');
    await me.click('Edit crew');
    await me.field('To').fill('13:00');
    await setHours('Fri 08:00-12:00');
    await me.sees('changed elsewhere meanwhile. It is now at all doors, Fri 08:00-12:00.');
    expect(await me.button('Save').isDisabled()).to.equal(true);
    await me.click('Keep mine');

    await me.page.route('**/api/groups', () => undefined);
    await setHours('Sun 08:00-12:00');
    await me.click('Save');
    await me.sees('so nothing was saved');
    expect((await crew()).hours).to.equal('Sun 08:00-12:00');
    await me.page.unrouteAll();
    await setHours('Sat 08:00-12:00');
    await me.sees('It is now at all doors, Sat 08:00-12:00.');
    await me.click('Keep mine');
    await me.confirm('Save');
    expect((await crew()).hours).to.equal('Mon 08:00-13:00');

    await me.openPerson('Ann');
    await me.field('Last day (optional)').fill('2099-01-31');
    await run('people set Ann --until 2098-01-31');
    await me.click('Use theirs');
    expect(await me.field('Last day (optional)').inputValue()).to.equal('2098-01-31');
  });

  it('forget a tick once it is stored, and keep what is typed during a save or a failing proxy', async () => {
    const { door, me } = await open();
    await run('groups set crew --doors front');
    await me.openPerson('Ann');
    await me.tick('crew');
    await run('people set Ann --groups default,crew');
    await me.seesNo('Once saved');
    await me.field('Last day (optional)').fill('2099-01-31');
    await me.page.route('**/api/{about,people}', (route) => route.fulfill({ status: 502 }));
    await run('people set Ann --groups default');
    await me.sees('The door did not answer');
    await me.page.unrouteAll();
    await me.seesNo('The door did not answer');
    door.signal('SIGSTOP');
    await me.click('Save');
    await me.field('First day (optional)').fill('2098-01-31');
    door.signal('SIGCONT');
    await me.sees('Saved the access');
    expect(await ann()).to.deep.include({ groups: ['default'], from: null, until: '2099-01-31' });
    expect(await me.field('First day (optional)').inputValue()).to.equal('2098-01-31');
  });

  it('remove only the leavers that they have shown, and say so', async () => {
    const { me } = await open();
    await me.go('People');
    await me.click('Import…');
    await me.chooseList('name\nAnn\nCleo\nDan');
    await me.choose('People who are not in the list', 'remove');
    await me.sees('and so removed: 1. 2 newcomers would get every door, with no last day.');
    await me.page.route('**/api/import', (route) => run('people add Late').then(() => route.continue()), { times: 1 });
    await me.click('Import');
    await me.sees('The list also lacks "Late"');
    await me.tick('Yes, remove 2');
    await me.confirm('Import');
    await me.sees(/Imported the list.*and so removed: 2/);
  });

  it('ask before they drop work, by whatever way they are left', async () => {
    const { me } = await open();
    const { page } = me;
    await me.openPerson('Ann');
    await me.field('Last day (optional)').fill('2099-01-31');
    const staying = async (leave: () => Promise<unknown>) => {
      await Promise.all([page.waitForEvent('dialog').then((question) => question.dismiss()), leave()]);
      await page.waitForURL(/#people\/./);
    };
    await staying(() => me.go('Now'));
    await staying(() => page.getByRole('link', { name: 'Bob' }).click());
    await staying(() => page.getByRole('link', { name: 'Close' }).click());
    await staying(() => page.evaluate('history.back()'));
    await staying(() => page.evaluate('setTimeout(() => location.reload())'));
    await staying(() => me.click('Sign out'));
    await me.name('Rename', 'Anna');
    await staying(() => page.keyboard.press('Escape'));
    expect(await me.field('Name').inputValue()).to.equal('Anna');
    await me.confirm('Cancel');
    expect(await me.field('Last day (optional)').inputValue()).to.equal('2099-01-31');
    page.once('dialog', (question) => void question.accept());
    await me.go('Now');
    await me.sees('The door is working');
  });

  it('import a list as it is now, and say what a newcomer gets', async () => {
    const { me } = await open();
    const save = (name: string) => writeFileSync(cli.path('list.csv'), `name\n${name}`);
    const choose = () => me.field('File').setInputFiles(cli.path('list.csv'));
    await me.go('People');
    await me.click('Import…');
    save('Cloe');
    await choose();
    await me.sees('Add Cloe. They will be let in at all doors, at all hours, with no last day.');
    expect(await me.field('File').inputValue()).to.equal('');
    save('Cleo Fry');
    await me.click('Import');
    await me.sees('The file has changed since it was chosen.');
    await choose();
    await me.sees('Add Cleo Fry.');
    await me.confirm('Import');
    expect((await run('people list')).people.map(({ name }) => name)).to.eql(['Ann', 'Bob', 'Cleo Fry']);
  });

  it('give no two fingers one name, say why a press was rejected, and name no field of a request', async () => {
    const { door, me } = await open();
    await me.openPerson('Ann');
    await me.name('Rename', 'A'.repeat(101));
    await me.click('Rename');
    await me.sees('The name must be text of 1 to 100 characters');
    await me.confirm('Cancel');
    await me.click('Enroll a finger');
    await me.field('Which finger').fill('Finger 1');
    await me.click('Start');
    await me.sees('They have a finger called “Finger 1” already.');
    await me.field('Which finger').fill('thumb');
    await me.click('Start');
    await me.sees('Place your finger');
    door.sim.person.smudge('thumb');
    await me.sees('Lift your finger');
    door.sim.person.lift();
    await me.sees('Place your finger');
    await me.sees('The print was smudged.');
    await door.givePrints(me, 'thumb');
    await me.sees('The finger is enrolled.');
    await me.seesNo('smudged');
  });

  it("go by the door's zone until one is saved, and name it in History and its CSV", async () => {
    const { me } = await open({ env: { TZ: 'Asia/Kolkata' } });
    await me.go('History');
    await me.sees("Times are in Asia/Kolkata, as on the door's computer.");
    expect(await me.download('Save as CSV')).to.match(/,time zone\n.*,Asia\/(Kolkata|Calcutta)\n/);
    await me.go('Groups');
    await me.click('Time zone…');
    expect(await me.page.locator('option:checked').textContent()).to.equal('None is saved yet');
    await me.choose('Time zone', 'Europe/Kyiv');
    await me.confirm('Save');
    await me.sees('Times are in Europe/Kyiv.');
  });
});
