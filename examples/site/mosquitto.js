import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Starts a broker on a free loopback port. `MOSQUITTO` names the program, if it is not in a usual place. */
export async function startMosquitto() {
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'r301t-site-'));
  const config = join(folder, 'mosquitto.conf');
  writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\n`);

  const broker = spawn(process.env.MOSQUITTO ?? 'mosquitto', ['-c', config], {
    env: { PATH: `${process.env.PATH}:/usr/sbin:/usr/local/sbin:/opt/homebrew/sbin` },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  process.once('exit', () => broker.kill());
  let log = '';
  await new Promise((resolve, reject) => {
    const read = (text) => {
      if (!/ running/.test((log += text))) return;
      broker.stderr.off('data', read);
      resolve();
    };
    broker.stderr.on('data', read);
    broker.on('error', () => reject(new Error('This needs Mosquitto. On Debian, run `apt install mosquitto`.')));
    broker.on('close', () => reject(new Error(`Mosquitto did not start:\n${log}`)));
  }).finally(() => rmSync(folder, { recursive: true }));
  return { url: `mqtt://127.0.0.1:${port}`, stop: () => broker.kill() && once(broker, 'close') };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
