import { launchChromium } from '../../browser/chromium.js';
import { LOOPBACK, WINDOW, type Launch } from './tab.js';

export const chromium: Launch = async (names) => {
  const browser = await launchChromium();
  const proxy = { server: names, bypass: LOOPBACK };
  const page = await browser.newPage({ proxy, viewport: WINDOW, ignoreHTTPSErrors: true });
  return {
    goto: (url) => page.goto(url),
    evaluate: (expression) => page.evaluate(expression),
    click: (x, y) => page.mouse.click(x, y),
    type: (keys) => page.keyboard.type(keys),
    attach: (selector, path) => page.setInputFiles(selector, path),
    close: () => browser.close(),
  };
};
