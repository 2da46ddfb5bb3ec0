import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { createSimulator } from '../../transports/simulator/index.js';
import { samplesIn } from '../package/pages.js';
import { serveOnPty } from '../support/pty.js';
import { bundled } from './bundled.js';
import { launchChromium } from './chromium.js';
import { serve } from './serve.js';

describe('in Chromium', () => {
  let browser, page;
  const cleanUps = [];
  const errors = [];
  const sees = (text) => page.getByText(text).waitFor();
  const click = (name) => page.getByRole('button', { name }).click();
  const script = (contents) =>
    bundled({ stdin: { contents, loader: 'tsx', resolveDir: process.cwd() }, jsx: 'automatic' });
  const openEmptyPage = async () => {
    const { url, close } = await serve('test/browser/new-app');
    cleanUps.push(close);
    await page.goto(url);
  };

  before(async () => (browser = await launchChromium()));
  beforeEach(async () => (page = await browser.newPage()).on('pageerror', (error) => errors.push(error)));
  afterEach(async () => {
    await page.close();
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
    expect(errors.splice(0)).to.deep.equal([]);
  });
  after(() => browser?.close());

  it("the manual's React app identifies under StrictMode, and frees the port", async () => {
    await openEmptyPage();
    await page.evaluate(`globalThis.benchModule = {};\n${bundled({ entryPoints: ['test/browser/fake-serial.ts'] })}`);
    await page.evaluate(async () => {
      const [port] = await navigator.serial.getPorts();
      const open = port.open.bind(port);
      globalThis.opens = 0;
      port.open = (options) => (globalThis.opens++, open(options));
    });
    await page.evaluate(script(samplesIn('docs/views.md', 'tsx')[0]));
    for (const [finger, verdict] of Object.entries({ Bob: 'Slot 1', Eve: 'No match' })) {
      await click('Identify');
      await sees('Place your finger on the sensor.');
      await page.evaluate((name) => bench.sim.person.press(name), finger);
      await sees(verdict);
      await page.evaluate(() => bench.sim.person.lift());
      await click('Close');
      await page.waitForFunction(() => !bench.isOpen());
    }
    // Each time, the effect's second run finds the port taken by the first, and opens it once that has let go.
    expect(await page.evaluate('opens')).to.equal(6);
  });

  it("the console's store passes `storeChecks`", async () => {
    await openEmptyPage();
    const checks = script(`
      import { storeChecks } from 'r301t/testing';
      import { browserStore } from './examples/angular/src/app/people/browser-store';
      globalThis.checks = storeChecks(() => browserStore(crypto.randomUUID()));`);
    await page.evaluate(checks);
    expect(await page.evaluate('Promise.all(checks.map(({ run }) => run()))')).to.have.length.above(0);
  });

  describe('the kiosk', () => {
    const start = async (...args) => {
      const cwd = mkdtempSync(join(tmpdir(), 'r301t-kiosk-'));
      const options = { cwd, env: { PORT: '0' }, stdio: ['ignore', 'pipe', 'inherit'] };
      const server = spawn(process.execPath, [resolve('examples/kiosk/server.js'), ...args], options);
      const closed = once(server, 'close');
      cleanUps.push(async () => (server.kill(), await closed, rmSync(cwd, { recursive: true })));
      const [url] = await once(createInterface({ input: server.stdout }), 'line');
      await page.goto(url);
      return { url, server };
    };
    const enroll = async (name) => {
      await page.getByLabel('Name').fill(name);
      await click('Enroll');
    };
    const people = () => page.getByRole('listitem').allInnerTexts();

    it('enrolls on the simulator, shows a name as text, and says when its server has gone', async () => {
      const { server } = await start();
      await enroll('<b>Zoë?</b> & co');
      await sees('Enrolled <b>Zoë?</b> & co.');
      await sees('<b>Zoë?</b> & co (1)');
      server.kill();
      await sees('The kiosk does not answer.');
    });

    it('prompts, cancels, enrolls and explains an error on a serial port', async () => {
      const sim = createSimulator({ timing: 'instant' });
      const pty = await serveOnPty(sim);
      cleanUps.push(pty.close);
      await start(pty.path);
      const firstPress = async (name) => {
        await enroll(name);
        await sees('Place your finger on the sensor.');
        sim.person.press('ann');
        await sees('Lift your finger.');
        sim.person.lift();
        await sees('Place the same finger again.');
      };
      await firstPress('Ann');
      await click('Cancel');
      await sees('Cancelled.');
      expect([await people(), sim.library.size]).to.deep.equal([[], 0]);

      await firstPress('Ann');
      sim.person.press('ann');
      await sees('Enrolled Ann.');
      await sees('Ann (1)');
      expect(sim.whoIs(0)).to.equal('ann');

      await pty.unplug();
      await enroll('Bob');
      await sees('Check the cable');
    });

    it('refuses other sites', async () => {
      const { url } = await start();
      for (const headers of [{ origin: 'http://example.com' }, { host: 'example.com:80' }]) {
        const [response] = await once(request(`${url}enroll?name=Eve`, { method: 'POST', headers }).end(), 'response');
        expect(response.resume().statusCode).to.equal(403);
      }
    });
  });
});
