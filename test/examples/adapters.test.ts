import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, copyFileSync, existsSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { useDoor } from '../cli/door.js';
import { until } from '../mqtt/mosquitto.js';

/** Lines as `gpiomon` prints them, in version 2 and in version 1. */
const [RISING, FALLING] = ['rising', 'falling'].map((edge) => `5012.337161442\t${edge}\t"GPIO27"`);
const [OLD_RISING, OLD_FALLING] = [' RISING', 'FALLING'].map(
  (edge) => `event: ${edge} EDGE offset: 27 timestamp: [1.2]`,
);

describe('the example adapters', () => {
  // This comes first, since a stand-in that outlives a killed door keeps the door's output open.
  const cleanUps = [];
  afterEach(() => cleanUps.splice(0).forEach((cleanUp) => cleanUp()));
  const { cli, open } = useDoor();

  const read = (name) => (existsSync(cli.path(name)) ? readFileSync(cli.path(name), 'utf8') : '');
  const logged = async (what) =>
    (await cli.run('log --json --log log.db')).events.filter((entry) => entry.what === what);

  /** A copy, far from any `node_modules`. */
  function copyOf(name: string) {
    copyFileSync(new URL(`../../examples/adapters/${name}.js`, import.meta.url), cli.path(`${name}.mjs`));
    return ['--adapter', `${name}.mjs`];
  }

  async function serve(flags: string[], env = {}) {
    const door = await open(['--log', 'log.db', ...flags], { env });
    const problems = async () => (await door.get('/api/state')).body.problems;
    async function has(...codes: string[]) {
      for (let tries = 0; tries < 1000; tries++, await sleep(20)) {
        const now = await problems();
        if (String(now.map(({ code }) => code).sort()) === String(codes)) return now;
      }
      expect.fail(`The problems are ${JSON.stringify(await problems())}, not ${codes}.`);
    }
    return { ...door, problems, has };
  }

  /** Stands in for `gpiomon`, and prints what it is given. */
  function pin() {
    execFileSync('mkfifo', [cli.path('edges')]);
    const edges = openSync(cli.path('edges'), 'r+');
    cleanUps.push(() => closeSync(edges));
    writeFileSync(cli.path('pin.sh'), 'echo $$ >> pids; exec cat edges');
    const pids = () => read('pids').split('\n').filter(Boolean).map(Number);
    return {
      command: 'sh pin.sh',
      pids,
      give: (...lines: string[]) => writeSync(edges, `${lines.join('\n')}\n`),
      // A process that has ended has no command line, even before it is reaped.
      hasEnded: () =>
        !existsSync(`/proc/${pids().at(-1)}`) || readFileSync(`/proc/${pids().at(-1)}/cmdline`).length === 0,
    };
  }

  describe('exit-button.js', () => {
    it('unlocks for a press, takes a second one calmly, and ends its command with the door', async () => {
      const button = pin();
      const unlock = 'echo open >> relay; sleep 0.3';
      const door = await serve([...copyOf('exit-button'), '--unlock', unlock], { EXIT_BUTTON_COMMAND: button.command });
      button.give(FALLING, RISING, FALLING);
      await until(() => read('relay') !== '');
      await sleep(600);
      button.give(RISING, 'Monitoring line GPIO27...');
      await sleep(100);
      expect([read('relay'), await door.problems()]).to.eql(['open\n', []]);
      button.give(OLD_FALLING, OLD_RISING);
      await until(() => read('relay') === 'open\nopen\n');

      const { status, stderr, events } = await door.stop();
      expect([status, stderr, events.map(({ type }) => type)]).to.eql([0, '', ['serving']]);
      await until(button.hasEnded);
      expect((await logged('unlock')).map(({ by }) => by)).to.eql(['exit-button', 'exit-button']);
    });

    it('is started again when its command ends, and says so if the door has no lock @sweep', async () => {
      const button = pin();
      const door = await serve(copyOf('exit-button'), { EXIT_BUTTON_COMMAND: button.command });
      await until(() => button.pids().length === 1);
      process.kill(button.pids()[0]);
      const [{ message }] = await door.has('adapter-failed');
      expect(message).to.include('exit-button.mjs').and.include('ended with SIGTERM');
      await until(() => button.pids().length === 2);
      button.give(FALLING);
      expect((await door.seen({ type: 'note' })).message).to.include('This door has no unlock command.');
      await door.has();
    });
  });

  describe('door-contact.js', () => {
    const start = (contact, seconds) =>
      serve(copyOf('door-contact'), { DOOR_CONTACT_COMMAND: contact.command, HELD_OPEN_SECONDS: seconds });

    it('reports a door that stays open until it closes, and ends its command with the door', async () => {
      const contact = pin();
      const door = await start(contact, '0.2');
      contact.give(RISING, FALLING);
      await sleep(400);
      expect(await door.problems()).to.eql([]);
      for (const [opens, closes] of [
        [RISING, FALLING],
        [OLD_RISING, OLD_FALLING],
      ]) {
        contact.give(opens);
        expect((await door.has('held-open'))[0].message).to.equal('The door has been open for over 0.2 s.');
        contact.give(closes);
        await door.has();
      }
      expect((await door.stop()).status).to.equal(0);
      await until(contact.hasEnded);
      expect((await logged('problem')).map(({ code }) => code)).to.eql(['held-open', 'held-open']);
    });

    it('raises no alarm for an opening whose end it could not see @sweep', async () => {
      const door = await start({ command: 'echo rising' }, '0.5');
      await door.has('adapter-failed');
      await sleep(2000);
      await door.stop();
      expect((await logged('problem')).map(({ code }) => code)).to.eql(['adapter-failed']);
    });
  });

  it('fail while their commands are missing, and the door goes on', async () => {
    const env = { EXIT_BUTTON_COMMAND: './missing', DOOR_CONTACT_COMMAND: './missing' };
    const door = await serve([...copyOf('exit-button'), ...copyOf('door-contact')], env);
    for (const { message } of await door.has('adapter-failed', 'adapter-failed'))
      expect(message).to.include('ended with status 127');
    expect(await door.press('ann')).to.include({ type: 'matched' });
  });

  it('refuse bad settings at the start', async () => {
    const refusal = (name, env) =>
      cli.refusal(['serve', '--door', 'front', '--sim', ...copyOf(name)], 'invalid-file', { env });
    expect(await refusal('door-contact', { HELD_OPEN_SECONDS: '30s' })).to.include('HELD_OPEN_SECONDS');
    expect(await refusal('webhook', {})).to.include('WEBHOOK_URL');
  });

  describe('webhook.js', () => {
    /** A door whose `alarm` raises a new problem, and a server that treats each call as the next of `answers` says. */
    async function start(...answers: ('drop' | 'hang' | number)[]) {
      const calls = [];
      const server = createServer(async (request, response) => {
        calls.push({ method: request.method, type: request.headers['content-type'], body: await json(request) });
        const answer = answers.shift();
        if (answer === 'drop') response.destroy();
        else if (answer !== 'hang') response.writeHead(answer).end('Thanks.');
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      cleanUps.push(() => server.close().closeAllConnections());
      writeFileSync(
        cli.path('alarm.mjs'),
        `let n = 0;
         export default (door) => void process.on('SIGUSR2', () => door.report('alarm-' + ++n, 'Smoke.', 'alarm'));`,
      );
      const WEBHOOK_URL = `http://127.0.0.1:${(server.address() as AddressInfo).port}/secret`;
      const door = await serve([...copyOf('webhook'), '--adapter', 'alarm.mjs'], { WEBHOOK_URL });
      return { ...door, calls, alarm: () => door.child.kill('SIGUSR2') };
    }

    it('posts each problem but its own, and outlives calls that fail', async () => {
      const { calls, alarm, has, press, stop } = await start('drop', 200, 500, 200);
      await press('ann');
      for (const [i, own] of [['webhook-failed'], [], ['webhook-failed'], []].entries()) {
        alarm();
        await has(`alarm-${i + 1}`, ...own);
      }
      expect(calls.map(({ body }) => body.code)).to.eql(['alarm-1', 'alarm-2', 'alarm-3', 'alarm-4']);
      expect(calls[0]).to.include({ method: 'POST', type: 'application/json' });
      expect(calls[0].body).to.have.all.keys('door', 'type', 'code', 'message', 'id', 'time');
      expect(calls[0].body).to.include({ door: 'front', message: 'Smoke.' });
      expect((await stop()).stderr)
        .to.include('did not take the problem alarm-1')
        .and.not.include('secret');
    });

    it('posts that the module is gone', async () => {
      const { calls, served } = await start(200, 200, 200);
      await served.close();
      await until(() => calls.length > 0);
      expect(calls[0].body.code).to.equal('disconnected');
    });

    it('gives up on a call that is not answered @sweep', async () => {
      const { alarm, has } = await start('hang');
      alarm();
      await has('alarm-1', 'webhook-failed');
    });
  });
});
