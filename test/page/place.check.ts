import { expect } from 'chai';
import { writeFileSync } from 'node:fs';
import { crowd } from '../mqtt/rosters.js';
import { usePages } from './doors.js';
import { PHONE, type Visitor } from './visitor.js';

const SEARCH = 'Search by name, number or group';

describe("the page's place", () => {
  const { cli, open, serve } = usePages();
  const importing = (...rows: string[]) => {
    writeFileSync(cli.path('list.csv'), rows.join('\n'));
    return cli.json('people import list.csv --people front.json');
  };
  const listed = ({ page }: Visitor) => page.locator('.person .name').allTextContents();

  it('outlasts Back and a reload, with its search, filters, older entries and dialog', async () => {
    const { me } = await open();
    const { page } = me;
    await importing('name', ...crowd(150));
    await me.go('History');
    await me.field('From').fill('2020-01-01');
    await me.click('Show older');
    await page.locator('time').nth(140).waitFor();
    await me.go('People');
    await me.field(SEARCH).fill('person 12');
    await me.choose('Show', 'No finger yet');
    await page.getByRole('link', { name: 'person 120' }).click();
    await me.click('Rename');
    await page.reload();
    await me.sees('Rename person 120');
    await page.goBack();
    await me.dialog.waitFor({ state: 'detached' });
    await me.button('Rename').and(page.locator(':focus')).waitFor();
    await me.click('Remove');
    await me.confirm('Cancel');
    await page.goBack();
    await me.seesNo('Fingers');
    await me.sees('12 of 152 people');
    await page.goBack();
    await page.reload();
    expect(await me.field('From').inputValue()).to.equal('2020-01-01');
    await page.locator('time').nth(140).waitFor();
    await me.hide(true);
    await me.hide(false);
    await me.sees(/^\s*Working$/);
    expect(await page.locator('time').count()).to.be.above(140);
  });

  for (const [size, options] of Object.entries({ phone: PHONE, desk: {} }))
    it(`returns to the same row on a ${size}, with the focus on it`, async () => {
      const me = await (await serve()).visit(options);
      const { page } = me;
      await importing('name', ...crowd(100));
      await me.go('People');
      await me.click('Show more');
      const row = page.getByRole('link', { name: 'person 60' });
      for (const close of [() => page.getByRole('link', { name: 'Close' }).click(), () => page.goBack()]) {
        await row.evaluate((one) => one.scrollIntoView({ block: 'center' }));
        const { y } = await row.boundingBox();
        await row.click();
        await me.seesOnScreen('Fingers');
        await close();
        await row.and(page.locator(':focus')).waitFor();
        expect((await row.boundingBox()).y).to.be.closeTo(y, 2);
      }
      await row.click();
      await me.click('Remove');
      await me.confirm('Remove');
      await page.locator('.person:focus', { hasText: 'person 61' }).waitFor();
    });

  it('finds people by what they need, and by names as they are typed', async () => {
    const { me } = await open();
    const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);
    await importing(
      'name,until,suspended',
      `Pia O’Brien,${inDays(10)},`,
      `Søren,${inDays(60)},yes`,
      `Łucja,${inDays(-10)},`,
    );
    await me.go('People');
    await me.sees('5 people');
    for (const [typed, name] of Object.entries({ "o'brien": 'Pia O’Brien', soren: 'Søren', lucja: 'Łucja' })) {
      await me.field(SEARCH).fill(typed);
      expect(await listed(me)).to.eql([name]);
    }
    await me.field(SEARCH).fill('');
    for (const [need, names] of Object.entries({
      'No finger yet': ['Łucja', 'Pia O’Brien', 'Søren'],
      Suspended: ['Søren'],
      'Ending soon': ['Pia O’Brien'],
    })) {
      await me.choose('Show', need);
      expect(await listed(me)).to.eql(names);
    }
    await me.go('History');
    await me.field('Person').fill('soren');
    await me.seesNo('Added Łucja');
    await me.sees('Added Søren');
    await me.field('Person').fill('obrien');
    await me.page.getByRole('link', { name: 'Pia O’Brien' }).click();
    await me.sees('Added Pia');
  });

  it('enrolls a queue with one tap between each', async () => {
    const door = await serve();
    const me = await door.visit(PHONE);
    await importing('name', 'Abe', 'Cleo', 'Dan', 'Eve');
    await me.go('People');
    await me.choose('Show', 'No finger yet');
    await me.page.getByRole('link', { name: 'Abe' }).click();
    await me.startEnrolment();
    await me.click('Skip to Cleo');
    for (const [name, next] of [['Cleo', 'Dan'], ['Dan', 'Eve'], ['Eve']]) {
      await me.sees(`Enroll a finger for ${name}`);
      await me.sees('Place your finger');
      await door.givePrints(me, name);
      await me.sees('The finger is enrolled.');
      door.sim.person.lift();
      if (next) await me.tapTwice(`Next: ${next}`, 250);
    }
    await me.click('Next: Abe');
    await me.sees('Place your finger');
    await me.click('Cancel');
    await me.confirm('Close');
    await me.go('Now');
    for (const name of ['Dan', 'Cleo', 'Eve']) {
      await door.press(name);
      await me.sees(`${name} was recognised`);
    }
  });

  it('keeps the presses of a door with no log while another screen is shown', async () => {
    const { door, me } = await open({ flags: [] });
    await me.sees('This door has no unlock command.');
    await me.sees('The door is working');
    await door.press('Ann');
    await me.go('People');
    await door.press('Bob');
    await me.go('Now');
    for (const slot of [0, 1]) await me.sees(`Slot ${slot} was recognised`);
  });
});
