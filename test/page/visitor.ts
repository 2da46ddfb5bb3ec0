import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { launchChromium } from '../browser/chromium.js';

export const PASSWORD = 'correct horse battery';

export const PHONE = { viewport: { width: 360, height: 640 }, hasTouch: true };

export type Visitor = ReturnType<typeof visitorAt>;

/** What someone does on a page. While a dialog is open, they can reach nothing else. */
function visitorAt(page: Page) {
  const reach = page.locator('dialog[open], body:not(:has(dialog[open]))');
  const shown = (text: string | RegExp) => reach.getByText(text).filter({ visible: true }).first();
  const button = (name: string) => reach.getByRole('button', { name, exact: true });
  const field = (label: string) => reach.getByLabel(label, { exact: true });
  const visitor = {
    page,
    button,
    field,
    dialog: page.getByRole('dialog'),
    sees: (text: string | RegExp) => shown(text).waitFor(),
    seesNo: (text: string | RegExp) => shown(text).waitFor({ state: 'detached' }),
    choose: (name: string, option: string) => reach.getByRole('combobox', { name }).selectOption(option),
    tick: (name: string, isOn = true) => reach.getByRole('checkbox', { name }).setChecked(isOn),
    go: (name: string) => page.getByRole('navigation').getByRole('link', { name }).click(),
    async click(...names: string[]) {
      for (const name of names) await button(name).click();
    },
    /** Fails unless all of it is on the screen, with nothing over it. */
    async seesOnScreen(text: string | RegExp) {
      await shown(text).waitFor();
      const isClear = await shown(text).evaluate((one) => {
        const { left, right, top, bottom } = one.getBoundingClientRect();
        return [top + 2, bottom - 2].every((y) => one.contains(document.elementFromPoint((left + right) / 2, y)));
      });
      expect(isClear, `${text} is on the screen`).to.equal(true);
    },
    /** The second tap is on the same spot, whatever is there by then. */
    async tapTwice(name: string, gapMs: number) {
      await button(name).click({ trial: true });
      const { x, y, width, height } = await button(name).boundingBox();
      // The page times the second tap, since a busy machine would stretch the gap.
      await page.evaluate(
        `addEventListener('click', () => (window.tapped = new Promise((done) => setTimeout(() => {
          document.elementFromPoint(${x + width / 2}, ${y + height / 2}).click();
          done();
        }, ${gapMs}))), { capture: true, once: true })`,
      );
      await page.mouse.click(x + width / 2, y + height / 2);
      await page.evaluate('window.tapped');
    },
    /** As when another tab is chosen, which a browser without a screen does not tell. */
    hide: (isHidden: boolean) =>
      page.evaluate(`Object.defineProperty(document, 'hidden', { value: ${isHidden}, configurable: true });
        document.dispatchEvent(new Event('visibilitychange'))`),
    /** Another window of the same browser, at the same address. */
    async another() {
      const other = await page.context().newPage();
      await other.goto(page.url());
      await other.getByRole('heading', { level: 2 }).first().waitFor();
      return visitorAt(other);
    },
    async signIn() {
      await field('Password').fill(PASSWORD);
      await visitor.click('Sign in');
      await page.getByRole('heading', { level: 2 }).first().waitFor();
    },
    async openPerson(name: string) {
      await visitor.go('People');
      await page.getByRole('link', { name }).first().click();
      await page.getByRole('heading', { name: 'Fingers' }).waitFor();
    },
    /** Submits the dialog, and waits until it has closed. */
    async confirm(action: string) {
      await visitor.click(action);
      await visitor.dialog.waitFor({ state: 'detached' });
    },
    /** Fills in the name in the dialog that `opener` opens. */
    async name(opener: string, name: string) {
      await visitor.click(opener);
      await field('Name').fill(name);
    },
    async startEnrolment() {
      await visitor.click('Enroll a finger', 'Start');
      await visitor.sees('Place your finger');
    },
    chooseList: (csv: string) =>
      field('File').setInputFiles({ name: 'list.csv', mimeType: 'text/csv', buffer: Buffer.from(csv) }),
    async download(name: string) {
      const [file] = await Promise.all([page.waitForEvent('download'), visitor.click(name)]);
      return readFileSync(await file.path(), 'utf8');
    },
  };
  return visitor;
}

/**
 * Gives a function that signs in from a new browser profile. A test fails if one of its pages throws, breaks the
 * content security policy or asks another origin for anything. Call it inside `describe`, after whatever else
 * cleans up, since Mocha skips the hooks that follow a failed one.
 */
export function useVisitors() {
  let browser: Browser;
  const faults: string[] = [];
  before(async () => (browser = await launchChromium()));
  after(() => browser?.close());
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(faults.splice(0)).to.eql([]);
  });

  return async (url: string, options: BrowserContextOptions = {}) => {
    const context = await browser.newContext({ timezoneId: 'Europe/Berlin', reducedMotion: 'reduce', ...options });
    const page = await context.newPage();
    page.on('pageerror', (error) => faults.push(String(error)));
    page.on('console', (line) => /Content.Security.Policy/i.test(line.text()) && faults.push(line.text()));
    page.on('request', (sent) => new URL(sent.url()).origin !== new URL(url).origin && faults.push(sent.url()));
    await page.goto(url);
    const visitor = visitorAt(page);
    await visitor.signIn();
    return visitor;
  };
}
