import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

const GIVE_UP_MS = 30_000;

/** Waits until `condition` gives something, and gives that. */
export async function until<T>(condition: () => T | Promise<T>, patience = GIVE_UP_MS) {
  for (const end = performance.now() + patience; performance.now() < end;) {
    const began = performance.now();
    const value = await condition();
    if (value) return value;
    // A condition that is slow to test, as one that starts a program is, is tested less often.
    await sleep(Math.min(10 + 4 * (performance.now() - began), 300));
  }
  throw new Error(`It never came true: ${condition}`);
}

export interface BrokerOptions {
  persistence?: boolean;
  /** Passwords by user. With them, nobody gets in without a login. */
  logins?: Record<string, string>;
  acl?: string;
  /** With a certificate for 127.0.0.1, signed by a new authority. */
  tls?: boolean;
  /** More lines for its configuration. */
  config?: string[];
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function certify(cwd: string) {
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2';
  for (const rest of [
    '-subj /CN=authority -keyout ca.key -out ca.pem',
    '-subj /CN=broker -keyout broker.key -out broker.pem -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1',
  ])
    execFileSync('openssl', `${request} ${rest}`.split(' '), { cwd, stdio: 'pipe' });
}

/** Starts Mosquitto on a free loopback port, with its default limits. */
export async function mosquitto({ persistence, logins, acl, tls, config: more = [] }: BrokerOptions = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'r301t-mosquitto-'));
  const path = (name: string) => join(folder, name);
  const file = (name: string, lines: string[]) => (writeFileSync(path(name), `${lines.join('\n')}\n`), path(name));
  const port = await freePort();
  const config = [`listener ${port} 127.0.0.1`, `user ${userInfo().username}`, `allow_anonymous ${!logins}`, ...more];
  if (persistence) config.push('persistence true', `persistence_location ${folder}/`);
  if (acl) config.push(`acl_file ${file('acl', [acl])}`);
  if (logins) {
    const lines = Object.entries(logins).map((login) => login.join(':'));
    execFileSync('mosquitto_passwd', ['-U', file('passwords', lines)]);
    config.push(`password_file ${path('passwords')}`);
  }
  if (tls) {
    certify(folder);
    config.push(`certfile ${path('broker.pem')}`, `keyfile ${path('broker.key')}`);
  }

  let children = [];
  const run = (program: string, args: string[]) => {
    const child = spawn(program, args);
    const closed = once(child, 'close');
    children.push({ child, closed });
    return { child, closed };
  };
  const client = ['-h', '127.0.0.1', '-p', String(port), '-V', '5', '-q', '1'];
  let server;
  const broker = {
    url: `${tls ? 'mqtts' : 'mqtt'}://127.0.0.1:${port}`,
    ca: path('ca.pem'),
    async start() {
      server = run('/usr/sbin/mosquitto', ['-c', file('mosquitto.conf', config)]).child;
      let log = '';
      server.stderr.on('data', (chunk) => (log += chunk));
      await until(() => log.includes(' running') || server.exitCode !== null);
      if (server.exitCode !== null) throw new Error(log);
    },
    /** Kills it, and its listeners. */
    async kill() {
      const doomed = children;
      children = [];
      await Promise.all(doomed.map(({ child, closed }) => (child.kill('SIGKILL'), closed)));
    },
    stall: () => server.kill('SIGSTOP'),
    resume: () => server.kill('SIGCONT'),
    /** Has it write what it holds to its disk. */
    save: () => (server.kill('SIGUSR1'), until(() => existsSync(path('mosquitto.db')))),
    /** With `lines`, each line is a message. */
    async publish(topic: string, payload: string | Buffer, { retain = false, lines = false } = {}) {
      const flags = [lines ? '-l' : '-s', ...(retain ? ['-r'] : [])];
      const { child, closed } = run('mosquitto_pub', [...client, '-t', topic, ...flags]);
      child.stdin.end(payload);
      const [status] = await closed;
      if (status !== 0) throw new Error(`mosquitto_pub ended with ${status}.`);
    },
    /** Resolves when it has had all that was retained. */
    async listen(...topics: string[]) {
      const marker = '$SYS/broker/version';
      const filters = [...topics, marker].flatMap((topic) => ['-t', topic]);
      const { child } = run('mosquitto_sub', [...client, ...filters, '--retain-as-published', '-F', '%r %t %x']);
      const messages: { topic: string; retained: boolean; payload: Buffer }[] = [];
      let ready = false;
      createInterface({ input: child.stdout }).on('line', (line) => {
        const [retained, topic, hex] = line.split(' ');
        if (topic === marker) ready = true;
        else messages.push({ topic, retained: retained === '1', payload: Buffer.from(hex, 'hex') });
      });
      await until(() => ready);
      const on = (topic: string) => messages.filter((message) => message.topic === topic);
      const texts = (topic: string) => on(topic).map(({ payload }) => payload.toString());
      return { messages, on, texts, json: (topic: string) => texts(topic).map((text) => JSON.parse(text)) };
    },
    async close() {
      await broker.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await broker.start();
  return broker;
}
