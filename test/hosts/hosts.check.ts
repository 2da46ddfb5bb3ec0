import { expect } from 'chai';
import { cpSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lastValueFrom, toArray } from 'rxjs';
import { MAX_RECORDING_BYTES } from '../../transports/recording/format.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { seesEmptyGlass } from '../support/glass.js';
import { packInto } from '../package/project.js';
import { run } from '../package/shell.js';
import { serveOnPty } from '../support/pty.js';
import { start, type Host } from './host.js';
import { otherNode, underQemu } from './linux.js';
import { underWine } from './wine.js';

const HOSTS = [
  { name: 'Node 22', os: 'linux', cpu: 'x64', major: 22, setUp: () => otherNode(22) },
  { name: 'Node 24', os: 'linux', cpu: 'x64', major: 24, setUp: () => otherNode(24) },
  { name: 'ARMv7 under QEMU', os: 'linux', cpu: 'arm', major: 20, setUp: () => underQemu('qemu-arm-static', 'armhf') },
  {
    name: 'ARM64 under QEMU',
    os: 'linux',
    cpu: 'arm64',
    major: 20,
    setUp: () => underQemu('qemu-aarch64-static', 'arm64'),
  },
  { name: 'Node for Windows under Wine', os: 'win32', cpu: 'x64', major: 22, setUp: (home) => underWine(22, home) },
];

/** Each test runs in a folder of its own, inside the one where the package is installed. */
const MAIN = '../node_modules/r301t/dist/cli/main.js';
const PASSWORD = 'twelve letters or more';
const DOOR = { R301T_DOOR: 'front', R301T_PEOPLE: 'people.json' };

async function readUntil(response: Response, wanted: string) {
  let text = '';
  for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (text.includes(wanted)) return;
  }
}

describe('the installed package', () => {
  let scratch, tarball;
  before(() => {
    scratch = mkdtempSync(join(tmpdir(), 'r301t-hosts-'));
    tarball = packInto(scratch);
  });
  after(() => rmSync(scratch, { recursive: true, force: true }));

  for (const { name, os, cpu, major, setUp } of HOSTS) {
    describe(`on ${name}`, function () {
      this.timeout(300_000);
      let host: Host, app: string;
      before(() => {
        const home = mkdtempSync(join(scratch, 'host-'));
        // Users' folders have names like this, and a path that is not quoted or encoded breaks on it.
        app = join(home, 'Zoë’s 100% app');
        cpSync(join(import.meta.dirname, 'programs'), app, { recursive: true });
        writeFileSync(join(app, 'package.json'), '{ "type": "module" }');
        const system = [`--os=${os}`, `--cpu=${cpu}`, '--libc=glibc', '--ignore-scripts'];
        run(app, 'npm', 'install', '--prefer-offline', '--no-audit', '--include=optional', ...system, tarball);
        host = setUp(home);
      });
      after(() => host?.close?.());

      let folder, sim, served, port, started;
      beforeEach(async () => {
        folder = mkdtempSync(join(app, 'test-'));
        sim = createSimulator({ timing: 'instant' });
        served = await serveOnPty(sim);
        port = host.portOf(served.path);
        started = [];
      });
      afterEach(async function () {
        for (const program of started) {
          await program.stop('SIGKILL');
          if (this.currentTest.state === 'failed') console.log(program.printed());
        }
        await served.close();
      });

      function node(words: string[], env?) {
        const program = start(host, folder, words, env);
        started.push(program);
        return program;
      }

      /** Runs a program to its end, with `finger` doing as it asks, and gives its events. */
      async function eventsOf(program, { finger = 'zoe', status = 0 } = {}) {
        const events = await lastValueFrom(program.events$.pipe(sim.person.follow(finger), toArray()));
        expect(await program.status).to.equal(status);
        return events;
      }

      const r301t = (line: string, env?) => node([MAIN, '--json', ...line.split(' ')], env);
      const resultOf = async (program, options?) => (await eventsOf(program, options)).at(-1);

      async function openDoor(flags: string[] = [], nodeFlags: string[] = []) {
        const env = { ...DOOR, R301T_WEB_PASSWORD: PASSWORD };
        const door = node([...nodeFlags, MAIN, '--json', 'serve', '--port', port, ...flags], env);
        const { web } = await door.seen('serving');
        return { ...door, web };
      }

      it('enrolls and identifies through the SDK', async () => {
        const events = await eventsOf(node(['../sdk.js', port]));
        expect(events[0]).to.include({ os, cpu, major });
        expect(events.find(({ type }) => type === 'enrolled')).to.include({ slot: 7 });
        expect(events.at(-1)).to.include({ type: 'matched', slot: 7 });
      });

      it('enrolls and identifies through the command line', async () => {
        const flags = `--port ${port} --people people.json`;
        expect(await resultOf(r301t(`enroll --name Zoë ${flags}`))).to.include({ type: 'enrolled', slot: 0 });
        expect(await resultOf(r301t(`identify ${flags}`))).to.nested.include({ type: 'matched', 'person.name': 'Zoë' });
        const stranger = await resultOf(r301t(`identify ${flags}`), { finger: 'eve', status: 1 });
        expect(stranger).to.include({ type: 'no-match' });
      });

      it('runs a door that enrolls on command, unlocks, keeps a log and serves its page', async () => {
        const door = await openDoor(['--unlock', host.unlock, '--log', 'log.db', '--web', '0']);
        const headers = { Authorization: `Bearer ${PASSWORD}`, 'X-Requested-With': 'r301t' };
        const page = await fetch(`${door.web}app.js`, { headers });
        expect(await page.text()).to.include('Add a person');
        const news = await fetch(`${door.web}api/events`, { headers });

        // It names no port, so only the door can reach the module for it.
        expect(await resultOf(r301t('enroll --name Zoë', DOOR))).to.include({ type: 'enrolled' });

        await seesEmptyGlass(sim);
        sim.person.press('zoe');
        await readUntil(news, '"type":"lock"');
        expect(readFileSync(join(folder, 'who came.txt'), 'utf8')).to.equal('Zoë\n');

        expect(await door.stop('SIGINT')).to.equal(0);
        const entries = await eventsOf(r301t('log --log log.db'));
        expect(entries.find(({ change }) => change === 'enrolled')).to.include({ by: 'command-line' });
        expect(entries.find(({ what }) => what === 'matched')).to.include({ lock: 'done' });
      });

      it("flushes the door's log to the disk", async () => {
        const door = await openDoor(['--log', 'log.db'], ['--import', '../show-flushes.js']);
        expect(await door.seen('flush')).to.include({ outcome: 'done' });
      });

      it("drops the older half of a door's recording that is full", async () => {
        const file = join(folder, 'door.jsonl');
        const header = '{"format":"r301t-recording","version":1,"started":"2027-01-01T00:00:00.000Z"}\n';
        const full = Buffer.alloc(MAX_RECORDING_BYTES / 2, '{"time":0,"type":"close"}\n');
        writeFileSync(file, Buffer.concat([Buffer.from(header), full]));
        await openDoor(['--record', 'door.jsonl']);
        await seesEmptyGlass(sim);
        expect(statSync(file).size).to.be.below(0.6 * full.length);
        expect(readFileSync(file, 'utf8')).to.include('"type":"sent"');
      });

      if (os === 'win32') {
        it('finds a door by its people file alone: skipped, since Wine cannot list named pipes');

        it('cannot list named pipes, also in a program that uses nothing of ours', async () => {
          expect(await resultOf(node(['../list-pipes.js']))).to.deep.equal({ listed: false });
        });
      } else {
        it('finds a door by its people file alone', async () => {
          await openDoor();
          expect(await resultOf(r301t('status --people people.json'))).to.include({ type: 'status', health: 'ok' });
        });
      }
    });
  }
});
