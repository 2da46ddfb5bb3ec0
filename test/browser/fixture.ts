import { expect } from 'chai';
import type { Browser, BrowserContextOptions } from 'playwright-core';
import type { SimulatorOptions } from 'r301t/simulator';
import { bundled } from './bundled.js';
import { launchChromium } from './chromium.js';
import { ConsolePage } from './console-page.js';
import { serve } from './serve.js';

export const BUILD = 'examples/angular/dist/console';

const fakeSerial = bundled({ entryPoints: ['test/browser/fake-serial.ts'] });

export interface OpenOptions extends BrowserContextOptions {
  /** What the page finds as `navigator.serial`. By default it is the browser's own. */
  readonly serial?: 'fake' | 'missing';
  /** How the module behind the fake port differs from an R301T that holds Ann and Bob. */
  readonly module?: SimulatorOptions;
  /** Opens it as another tab of the same browser. */
  readonly beside?: ConsolePage;
}

/**
 * Serves the production build to Chromium for the tests of one `describe`, and returns the way to open it.
 * A test fails if its page logs an error or a warning, or asks another origin for anything.
 */
export function useConsole(): (options?: OpenOptions) => Promise<ConsolePage> {
  let browser: Browser;
  let server: Awaited<ReturnType<typeof serve>>;
  const complaints: string[] = [];

  before(async () => {
    server = await serve(`${BUILD}/browser`);
    browser = await launchChromium();
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(complaints.splice(0)).to.deep.equal([]);
  });
  after(async () => {
    server?.close();
    await browser?.close();
  });

  return async ({ serial, module = {}, beside, ...options } = {}) => {
    const context =
      beside?.page.context() ?? (await browser.newContext({ viewport: { width: 1056, height: 660 }, ...options }));
    const page = await context.newPage();
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => {
      if (['error', 'warning'].includes(message.type())) complaints.push(message.text());
    });
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== new URL(server.url).origin) complaints.push(request.url());
    });
    if (serial === 'fake')
      await page.addInitScript(`globalThis.benchModule = ${JSON.stringify(module)};\n${fakeSerial}`);
    if (serial === 'missing') await page.addInitScript('delete Navigator.prototype.serial');
    await page.goto(server.url);
    return new ConsolePage(page);
  };
}
