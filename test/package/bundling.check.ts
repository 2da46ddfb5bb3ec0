import { expect } from 'chai';
import { build } from 'esbuild';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSimulator } from '../../transports/simulator/index.js';
import { serveOnPty } from '../support/pty.js';
import { samplesIn } from './pages.js';
import { newProject, node } from './project.js';
import { run } from './shell.js';

/** The released entry points, apart from Angular's. Their packages must be installed, also if the command line bundles them. */
const RELEASED = [
  '',
  '/uart',
  '/usb',
  '/tcp',
  '/web-serial',
  '/simulator',
  '/people',
  '/people/file',
  '/door',
  '/mqtt',
];
const FACING_A_NETWORK = ['hono', '@hono/node-server', 'mqtt', 'mqtt-packet', 'ws'];

/** `r301t/people/file` and `r301t/mqtt` use CommonJS packages that require Node's own modules. */
const PROGRAM = `
  import { createServer } from 'node:net';
  import { createSensor, identify$, toPromise } from 'r301t';
  import { serve$ } from 'r301t/mqtt';
  import { addPerson$ } from 'r301t/people';
  import { fileStore } from 'r301t/people/file';
  import { uart } from 'r301t/uart';
  import { listUsbModules } from 'r301t/usb';

  async function main() {
    const sensor = createSensor(uart({ path: process.argv[2] }));
    const { slot } = await toPromise(identify$(sensor));
    const { person } = await toPromise(addPerson$(fileStore('people.json', { create: true }), { name: 'Ann' }));
    await listUsbModules();
    const broker = createServer((socket) => socket.once('data', (bytes) => {
      console.log(slot, person.name, bytes.includes('r301t-front'));
      process.exit();
    }));
    broker.listen(0, '127.0.0.1', () => {
      serve$({ url: 'mqtt://127.0.0.1:' + broker.address().port, door: 'front', sensor }).subscribe();
    });
  }
  main();`;

const packageOf = (path) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1];

describe('bundles', () => {
  let app;
  before(() => (app = newProject()));
  after(() => rmSync(app, { recursive: true, force: true }));

  describe("the command line's", () => {
    let bundled;
    before(() => {
      // The build lists the package of every module that it has put into dist/cli.
      const licences = readFileSync(join(app, 'node_modules/r301t/dist/cli/LICENSES.txt'), 'utf8');
      bundled = licences.match(/(?<=^== ).*/gm);
      expect(bundled).to.include.members(['commander', 'rxjs']);
    });

    it('holds no package that is installed too, unless a released import needs it', async () => {
      const installed = run(app, 'npm', 'ls', '--all', '--parseable').split('\n').map(packageOf);
      const { metafile } = await build({
        stdin: { contents: RELEASED.map((entry) => `import('r301t${entry}');`).join(''), resolveDir: app },
        bundle: true,
        platform: 'node',
        external: ['usb'],
        metafile: true,
        write: false,
      });
      // RxJS depends on tslib, but imports it only in its build for browsers.
      const needed = [...Object.keys(metafile.inputs).map(packageOf), 'tslib'];
      expect(bundled.filter((name) => installed.includes(name) && !needed.includes(name))).to.deep.equal([]);
    });

    it('holds no package that faces a network', () => {
      expect(bundled.filter((name) => FACING_A_NETWORK.includes(name))).to.deep.equal([]);
    });
  });

  describe("a program's, by the manual's recipe", () => {
    const recipes = samplesIn('docs/install.md', 'sh').filter((code) => code.startsWith('npx esbuild'));
    before(() => {
      writeFileSync(join(app, 'app.js'), PROGRAM);
      symlinkSync(join(process.cwd(), 'node_modules/.bin/esbuild'), join(app, 'node_modules/.bin/esbuild'));
    });

    for (const file of ['app.cjs', 'app.mjs']) {
      it(`runs as ${file} on a pseudo-terminal, with only the native packages beside it`, async () => {
        run(
          app,
          'sh',
          '-c',
          recipes.find((recipe) => recipe.includes(`dist/${file}`)),
        );

        const target = mkdtempSync(join(tmpdir(), 'r301t-bundle-'));
        cpSync(join(app, 'dist', file), join(target, file));
        mkdirSync(join(target, 'node_modules'));
        for (const name of ['serialport', 'usb'])
          symlinkSync(join(app, 'node_modules', name), join(target, 'node_modules', name));
        const sim = createSimulator({ enrolled: { 7: 'ann' }, timing: 'instant' });
        sim.person.press('ann');
        const served = await serveOnPty(sim);
        try {
          expect(await node(target, file, served.path)).to.deep.equal({
            status: 0,
            stdout: '7 Ann true\n',
            stderr: '',
          });
        } finally {
          await served.close();
          rmSync(target, { recursive: true, force: true });
        }
      });
    }
  });
});
