import axe from 'axe-core';
import { expect } from 'chai';
import { usePages } from './doors.js';
import { tour } from './tour.js';

describe("the page's screens", function () {
  this.timeout(300_000);
  const pages = usePages();

  it('pass axe in light and dark, and keep HTML in names as text', async () => {
    const faults = [];
    const names = { person: '<img src=x onerror=alert(1)>', group: '<b>crew</b>', label: '<i>thumb</i> &amp;' };
    await tour(pages, names, async ({ page }, place) => {
      if (await page.locator('img, b, i').count()) faults.push(`${place}: a name became an element`);
      if (await page.evaluate('!window.axe')) await page.evaluate(axe.source);
      for (const colorScheme of ['light', 'dark'] as const) {
        await page.emulateMedia({ colorScheme });
        // Preloading would fetch the style sheet, which is no request of the page's.
        const { violations } = await page.evaluate<axe.AxeResults>('axe.run({ preload: false })');
        for (const { id, nodes } of violations) faults.push(`${place}, ${colorScheme}: ${id} at ${nodes[0].html}`);
      }
    });
    expect(faults).to.eql([]);
  });

  it('fit 320 px with the longest names and ids, and have targets of 44 px', async () => {
    const faults = [];
    const names = { person: 'W'.repeat(100), group: 'G'.repeat(100), label: 'M'.repeat(100) };
    await tour(pages, { ...names, doors: ['W'.repeat(64), 'M'.repeat(64)] }, async ({ page }, place) => {
      await page.setViewportSize({ width: 320, height: 640 });
      const wide = await page
        .locator('html, section, dialog, fieldset, [role=group], .notice')
        .evaluateAll((all) => all.filter((one) => one.scrollWidth > one.clientWidth + 1).map((one) => one.tagName));
      if (wide.length > 0) faults.push(`${place}: ${wide}`);
      const smaller = (selector: string, least: number[]) =>
        page
          .locator(selector)
          .filter({ visible: true })
          .evaluateAll(
            (all, [width, height]) =>
              all
                .filter((one: HTMLElement) => one.isConnected && (one.offsetWidth < width || one.offsetHeight < height))
                .map((one) => one.outerHTML.slice(0, 80)),
            least,
          );
      const targets = 'a, button, select, summary, .tick, input:not([type=checkbox])';
      for (const small of [...(await smaller(targets, [44, 44])), ...(await smaller('.entry > p, h1', [96, 0]))])
        faults.push(`${place}: ${small}`);
    });
    expect(faults).to.eql([]);
  });

  it('work by keyboard alone, and never drop the focus', async () => {
    const { door, me } = await pages.open();
    const { page } = me;
    const hasFocus = () => page.locator('body :focus').waitFor();
    const use = async (name: string, role: 'button' | 'link' = 'button') => {
      const target = role === 'link' ? page.getByRole(role, { name, exact: true }) : me.button(name);
      await target.waitFor();
      for (let tabs = 0; !(await target.evaluate((one) => one === document.activeElement)); tabs++) {
        expect(tabs, `tabs to ${name}`).to.be.below(60);
        await page.keyboard.press('Tab');
      }
      await page.keyboard.press('Enter');
    };
    const leadsTo = async (text: string) => {
      await me.sees(text);
      await hasFocus();
    };
    await use('People', 'link');
    await use('Add a person');
    await leadsTo('First day');
    await page.keyboard.type('Cleo\n');
    await leadsTo('None yet');
    await use('Enroll a finger');
    await use('Start');
    await leadsTo('Place your finger');
    await use('Cancel');
    await leadsTo('Cancelled.');
    await use('Try again');
    await leadsTo('Which finger');
    await use('Start');
    await leadsTo('Place your finger');
    await door.givePrints(me, 'cleo');
    await leadsTo('The finger is enrolled.');
    await page.keyboard.press('Escape');
    await leadsTo('Fingers');
    await use('Remove right index finger');
    await leadsTo('their only one');
    await use('Remove');
    await leadsTo('None yet');
    await use('Remove');
    await leadsTo('Remove Cleo?');
    await use('Remove');
    await leadsTo('2 people');
    door.signal('SIGSTOP');
    await me.sees('has lost the door');
    door.signal('SIGCONT');
    await me.seesNo('has lost the door');
    await hasFocus();
  });
});
