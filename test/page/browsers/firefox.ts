import { spawnSync } from 'node:child_process';
import { launch, type ElementHandle } from 'puppeteer-core';
import { WINDOW, type Launch } from './tab.js';

export const firefox: Launch = async (names) => {
  const [executablePath] = spawnSync('which', ['firefox-esr', 'firefox'], { encoding: 'utf8' }).stdout.split('\n');
  if (!executablePath) throw new Error('Install Firefox.');
  const [host, port] = names.split(':');
  const browser = await launch({
    browser: 'firefox',
    executablePath,
    defaultViewport: WINDOW,
    acceptInsecureCerts: true,
    extraPrefsFirefox: { 'network.proxy.type': 1, 'network.proxy.http': host, 'network.proxy.http_port': Number(port) },
  });
  const page = await browser.newPage();
  // The other drivers do so by themselves. An open question would stop every script.
  page.on('dialog', (dialog) => dialog.dismiss());
  return {
    goto: (url) => page.goto(url),
    evaluate: (expression) => page.evaluate(expression),
    click: (x, y) => page.mouse.click(x, y),
    type: (keys) => page.keyboard.type(keys),
    attach: async (selector, path) => ((await page.$(selector)) as ElementHandle<HTMLInputElement>).uploadFile(path),
    close: () => browser.close(),
  };
};
