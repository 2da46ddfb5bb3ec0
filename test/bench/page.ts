import { equal } from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { formatRoster } from '../../lib/people/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { launchChromium } from '../browser/chromium.js';
import { rosterOf } from '../mqtt/rosters.js';
import { serveOnPty } from '../support/pty.js';
import { kB, median, now, within, type Row } from './figures.js';
import { fillLog } from './serve.js';

const CLI = join(import.meta.dirname, '../../dist/cli');
const PASSWORD = 'correct horse battery';
const PRESSES = 21;

/** The built `serve` with 10,000 people and a million entries, and a paced simulator behind a pseudo-terminal. */
export async function* page(): AsyncGenerator<Row> {
  const bytes = readdirSync(join(CLI, 'page')).reduce(
    (sum, name) => sum + gzipSync(readFileSync(join(CLI, 'page', name))).length,
    0,
  );
  yield { name: "The page's files, gzipped", figure: kB(bytes), target: '< 50.0 kB', pass: bytes < 50_000 };

  const cwd = mkdtempSync(join(tmpdir(), 'r301t-page-'));
  fillLog(join(cwd, 'log.db'));
  const roster = rosterOf('ann');
  const others = Array.from({ length: 9999 }, (_, i) => ({ id: `p${i}`, name: `Person ${i}`, fingers: [] }));
  writeFileSync(join(cwd, 'p.json'), formatRoster({ ...roster, people: [...roster.people, ...others] }));
  const sim = createSimulator({ enrolled: ['ann'] });
  const served = await serveOnPty(sim);
  const flags = `serve --json --door front --people p.json --log log.db --web 0 --port ${served.path}`.split(' ');
  const env = { ...process.env, R301T_WEB_PASSWORD: PASSWORD };
  const door = spawn(process.execPath, [join(CLI, 'main.js'), ...flags], {
    cwd,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: door.stdout });
  const nextEvent = async () => JSON.parse((await once(lines, 'line'))[0]);
  /** Gives the time from the capture to the verdict, and when that was. */
  const press = async () => {
    await sleep(400);
    sim.person.press('ann');
    const { type, capturedAt } = await nextEvent();
    const at = Date.now();
    sim.person.lift();
    equal(type, 'matched');
    return { took: at - capturedAt, at };
  };
  try {
    const { web } = await nextEvent();
    yield* inBrowser(web, press);
    const verdictTime = async () => {
      const times = [];
      while (times.length < PRESSES) times.push((await press()).took);
      return median(times);
    };
    const calm = await verdictTime();
    const crowd = spawn(
      process.execPath,
      ['--import', 'tsx', join(import.meta.dirname, 'page-crowd.ts'), web, PASSWORD],
      { stdio: ['ignore', 'pipe', 'inherit'] },
    );
    await once(crowd.stdout, 'data');
    const busy = await verdictTime().finally(() => crowd.kill());
    const figure = `${(busy / calm).toFixed(3)} ×, ${calm} ms to ${busy} ms`;
    yield {
      name: 'Capture to verdict, with 100 open pages and a flood',
      figure,
      target: '< 1.05 ×',
      pass: busy < 1.05 * calm,
    };
  } finally {
    door.kill();
    await once(door, 'close');
    await served.close();
    rmSync(cwd, { recursive: true });
  }
}

async function* inBrowser(url: string, press: () => Promise<{ at: number }>): AsyncGenerator<Row> {
  const browser = await launchChromium();
  try {
    const tab = await browser.newPage({ bypassCSP: true });
    await tab.goto(url);
    await tab.getByLabel('Password').fill(PASSWORD);
    await tab.keyboard.press('Enter');
    await tab.getByText('The door is working').waitFor();

    const delays = [];
    await tab.evaluate(`new MutationObserver(() => (window.shownAt = Date.now()))
      .observe(document.querySelector('[role=log]'), { childList: true, subtree: true })`);
    while (delays.length < PRESSES) {
      await tab.evaluate('window.shownAt = 0');
      const { at } = await press();
      delays.push(Number(await (await tab.waitForFunction('window.shownAt')).jsonValue()) - at);
    }
    yield within('From the verdict to the press on the page', median(delays), 50);

    for (const [screen, ready] of [
      ['now', '.entry'],
      ['people', '.person'],
      ['groups', '.week'],
      ['history', '.entry'],
    ]) {
      const times = [];
      while (times.length < 5) {
        await tab.goto('about:blank');
        const start = now();
        await tab.goto(`${url}#${screen}`, { waitUntil: 'commit' });
        await tab.waitForFunction(`document.querySelector('${ready}')`);
        times.push(now() - start);
      }
      yield within(`Loading the screen "${screen}"`, median(times), 1000);
    }
  } finally {
    await browser.close();
  }
}
