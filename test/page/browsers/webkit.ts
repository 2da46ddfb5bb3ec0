// WebKitGTK speaks plain WebDriver, and needs a display.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../../mqtt/mosquitto.js';
import { startServer } from './server.js';
import { LOOPBACK, WINDOW, type Launch } from './tab.js';

export const webkit: Launch = async (names) => {
  const [port, home] = [await freePort(), mkdtempSync(join(tmpdir(), 'r301t-webkit-'))];
  const env = { PATH: process.env.PATH, HOME: home, TMPDIR: home, LANG: 'C.UTF-8' };
  const stop = await startServer(port, 'xvfb-run', ['--auto-servernum', 'WebKitWebDriver', `--port=${port}`], env);
  const close = () => stop().finally(() => rmSync(home, { recursive: true, force: true, maxRetries: 5 }));

  let base = `http://${LOOPBACK}:${port}/session`;
  async function send(path: string, body: object) {
    const response = await fetch(base + path, { method: 'POST', body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit failed at ${path}: ${value.error}. ${value.message}`);
    return value;
  }
  const act = (type: string, actions: object[]) => send('/actions', { actions: [{ type, id: type, actions }] });

  try {
    const proxy = { proxyType: 'manual', httpProxy: names, noProxy: [LOOPBACK] };
    base += `/${(await send('', { capabilities: { alwaysMatch: { proxy, acceptInsecureCerts: true } } })).sessionId}`;
    await send('/window/rect', WINDOW);
  } catch (error) {
    await close();
    throw error;
  }
  return {
    goto: (url) => send('/url', { url }),
    evaluate: (expression) => send('/execute/sync', { script: `return ${expression}`, args: [] }),
    click: (x, y) =>
      act('pointer', [
        { type: 'pointerMove', x, y },
        { type: 'pointerDown', button: 0 },
        { type: 'pointerUp', button: 0 },
      ]),
    type: (keys) =>
      act(
        'key',
        [...keys].flatMap((value) => ['keyDown', 'keyUp'].map((type) => ({ type, value }))),
      ),
    async attach(selector, path) {
      const [id] = Object.values(await send('/element', { using: 'css selector', value: selector }));
      await send(`/element/${id}/value`, { text: path });
    },
    close,
  };
};
