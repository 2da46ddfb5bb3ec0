import { expect } from 'chai';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { run } from '../package/shell.js';
import { launchChromium } from './chromium.js';
import { serve } from './serve.js';

describe('a new Angular 20 app that installs the tarball', function () {
  this.timeout(600_000);
  let app: string;
  let browser: Browser;
  let server: Awaited<ReturnType<typeof serve>>;

  before(async () => {
    app = mkdtempSync(join(tmpdir(), 'r301t-angular-'));
    cpSync('test/browser/new-app', app, { recursive: true });
    const [{ filename }] = JSON.parse(run('.', 'npm', 'pack', '--json', '--silent', '--pack-destination', app));
    run(app, 'npm', 'install', '--include=dev', '--prefer-offline', '--ignore-scripts', `./${filename}`);
    browser = await launchChromium();
  });
  afterEach(() => server?.close());
  after(async () => {
    await browser?.close();
    rmSync(app, { recursive: true, force: true });
  });

  for (const [configuration, hasZone] of Object.entries({ zoneless: false, zone: true })) {
    it(`builds, rests while it watches, and identifies ${hasZone ? 'with' : 'without'} zone.js`, async () => {
      run(app, 'npx', '--no', '--', 'ng', 'build', '--configuration', configuration);
      server = await serve(join(app, 'dist', configuration, 'browser'));
      const page = await browser.newPage();
      const complaints: string[] = [];
      page.on('pageerror', ({ message }) => complaints.push(message));
      page.on('console', (message) => complaints.push(message.text()));
      const shows = (text: string) => page.getByText(text, { exact: true }).waitFor();
      const afterPolls = async (count: number) => {
        await page.waitForFunction(`probe.polls >= ${await page.evaluate('probe.polls')} + ${count}`);
        return page.evaluate('({ renders: probe.renders, stable: probe.stable })');
      };

      await page.goto(server.url);
      expect(await page.evaluate('"Zone" in globalThis')).to.equal(hasZone);
      await shows('State: ready');
      const before = await afterPolls(3);
      expect(await afterPolls(10))
        .to.deep.equal(before)
        .and.include({ stable: true });

      await page.getByRole('button').click();
      await shows('Prompt: place-finger');
      await page.evaluate('probe.person.press("ann")');
      await shows('Slot: 7');

      // The watcher that was subscribed in the zone sets a plain field, which only zone.js can show.
      if (hasZone) {
        await page.evaluate('probe.person.lift()');
        await afterPolls(5);
        await page.evaluate('probe.person.press("eve")');
        await shows('Watcher: no-match');
      }
      expect(complaints).to.deep.equal([]);
    });
  }
});
