import { expect } from 'chai';
import type { ConsolePage } from './console-page.js';
import { useConsole } from './fixture.js';

const MOST_TABS = 30;

/** Tabs to a button, and presses Enter once the button is ready for it. */
async function enter(app: ConsolePage, name: string): Promise<void> {
  const button = app.button(name).and(app.page.getByRole('button', { disabled: false }));
  for (let tabs = 0; !(await button.evaluate((element) => element === document.activeElement)); tabs++) {
    expect(tabs, `tabs to reach ${name}`).to.be.below(MOST_TABS);
    await app.page.keyboard.press('Tab');
  }
  await app.page.keyboard.press('Enter');
}

describe('the console for everyone', () => {
  const open = useConsole();

  it('works by keyboard alone, and never drops the focus', async () => {
    const app = await open();
    const focused = () => app.page.evaluate(() => document.activeElement?.tagName);
    await enter(app, 'Start the simulator');
    await app.holds([0, 1]);
    expect(await focused()).to.equal('MAIN');

    await enter(app, 'Identify');
    await app.prompts('Place your finger');
    await app.page.keyboard.press('Escape');
    await app.prompts('Cancelled');

    await enter(app, 'Enroll');
    await app.page.keyboard.type('Cleo\n');
    await app.prompts('Place your finger');
    await enter(app, 'Cleo');
    await app.prompts('Place the same finger again');
    await enter(app, 'Cleo');
    await app.prompts('Enrolled Cleo');

    await enter(app, 'Delete slot 1');
    await enter(app, 'Delete');
    await app.holds([0, 2]);
    expect(await focused()).to.equal('H2');

    await enter(app, 'Remove Ann');
    await enter(app, 'Remove');
    await app.lists(['Cleo']);
    expect(await focused()).to.equal('H2');
  });

  it('fits a narrow phone', async () => {
    const app = await open({ viewport: { width: 320, height: 640 }, colorScheme: 'dark' });
    const overflowing = () =>
      app.page
        .locator('html, .card')
        .evaluateAll((boxes) => boxes.filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.tagName));
    await app.button('Choose a port').waitFor();
    expect(await overflowing()).to.deep.equal([]);
    await app.photograph('phone-connect');

    await app.connect('the simulator');
    const longName = 'Ann'.padEnd(100, 'e');
    await app.giveName('Rename Ann', longName);
    await app.lists([longName]);
    await app.press('Ann');
    await app.judges(longName);
    await app.press('Bob');
    await app.judges('no name');
    await app.scan('Identify', 'Ann');
    await app.prompts(longName);
    expect(await overflowing()).to.deep.equal([]);
    await app.scan('Enroll', 'Ann', 'Cleo');
    await app.alerts('already enrolled');
    expect(await overflowing()).to.deep.equal([]);
    await app.photograph('phone');
  });
});
