import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import satisfies from 'semver/functions/satisfies.js';
import { cacheOf, compile } from '../../cli/code-cache.js';
import { brokenLinks } from './pages.js';
import { run } from './shell.js';

const ROOT = process.cwd();
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const CONSUMER = readFileSync(join(import.meta.dirname, 'consumer.ts'), 'utf8');
const DISPOSING = `
  import { createSensor, info$, toPromise } from 'r301t';
  import { createSimulator } from 'r301t/simulator';
  {
    await using sensor = createSensor(createSimulator({ timing: 'instant' }).transport);
    await toPromise(info$(sensor));
    sensor.state$.subscribe(console.log);
  }`;

const { exports, peerDependenciesMeta = {} } = JSON.parse(readFileSync('package.json', 'utf8'));
/** Each entry point, but for one that is named after an optional peer, as `./angular` is. */
const ENTRIES = Object.keys(exports)
  .filter((path) => exports[path].types && !(`@${path.slice(2)}/core` in peerDependenciesMeta))
  .map((path) => path.replace('.', 'r301t'));

describe('the package', () => {
  let scratch, packed;
  before(() => {
    scratch = mkdtempSync(join(tmpdir(), 'r301t-package-'));
    const report = run(ROOT, 'npm', 'pack', '--json', '--silent', '--pack-destination', scratch);
    [packed] = JSON.parse(report);
  });
  after(() => rmSync(scratch, { recursive: true, force: true }));

  it('holds only what users need', () => {
    const tracked = run(ROOT, 'git', 'ls-files', 'docs', 'examples').split('\n');
    const built = /^dist\/cli\/|^dist\/(lib|transports|integrations)\/.*\.(js|d\.ts)$/;
    const others = packed.files.map(({ path }) => path).filter((path) => !built.test(path) && !tracked.includes(path));
    expect(others).to.have.members(['LICENSE', 'README.md', 'package.json']);
  });

  // That rule is about Node 16. On every Node that `engines` allows, `require` takes an ES module.
  it('has the right types by arethetypeswrong', () => {
    const report = run(ROOT, 'npx', 'attw', join(scratch, packed.filename), '--ignore-rules', 'cjs-resolves-to-esm');
    expect(report).to.include('No problems found');
  });

  it('allows only the Nodes that can require an ES module', () => {
    const { engines } = JSON.parse(readFileSync('package.json', 'utf8'));
    const nodes = ['20.18.3', '20.19.0', '21.7.3', '22.0.0', '22.11.0', '22.12.0', '24.0.0'];
    expect(nodes.filter((node) => satisfies(node, engines.node))).to.deep.equal(['20.19.0', '22.12.0', '24.0.0']);
  });

  it('is clean by publint', () => {
    expect(run(ROOT, 'npx', 'publint', '--strict', join(scratch, packed.filename))).to.include('All good');
  });

  it('names no registry in its lock files', () => {
    for (const lock of run(ROOT, 'git', 'ls-files', '*package-lock.json').trim().split('\n')) {
      expect(readFileSync(lock, 'utf8'), lock).to.not.match(/"resolved": "https?:/);
    }
  });

  const sources = {
    'its tarball': () => [[join(scratch, packed.filename)]],
    // The build needs the optional packages, and must get them also if the user leaves them out at first.
    'a git URL': () => [[`git+${pathToFileURL(ROOT)}`, '--omit=optional'], ['--include=optional']],
  };
  for (const [name, installs] of Object.entries(sources)) {
    describe(`installed from ${name} into an empty folder`, () => {
      let app, installed;
      const write = (file, text) => writeFileSync(join(app, file), text);
      const node = (...args) => run(app, 'node', ...args).trim();
      const cli = (line) =>
        JSON.parse(
          run(app, 'npx', '--no', 'r301t', ...line.split(' '))
            .trim()
            .split('\n')
            .at(-1),
        );
      const tsc = (compiler, flags) => node(compiler, '--strict', '--target', 'es2022', ...flags.split(' '));
      before(() => {
        mkdirSync((app = join(scratch, name)));
        installed = join(app, 'node_modules/r301t');
        write('package.json', '{ "private": true }');
        for (const args of installs()) run(app, 'npm', 'install', '--strict-peer-deps', '--engine-strict', ...args);
        for (const file of ['app.ts', 'app.mts', 'app.cts']) write(file, CONSUMER);
      });

      it('brings no Angular, and lacks nothing', () => {
        expect(run(app, 'npm', 'ls', '--all', '--parseable'))
          .to.include('rxjs')
          .and.not.include('@angular');
        expect(node('--print', "require.resolve('r301t/angular')")).to.match(/angular.index\.js$/);
      });

      it('enrolls and identifies by name on the command line', () => {
        const flags = '--sim --sim-file flash.json --people people.json --json';
        const { type, person } = cli(`enroll --name Dora ${flags}`);
        expect([type, person.name]).to.deep.equal(['enrolled', 'Dora']);
        expect(cli(`identify ${flags}`)).to.deep.include({ type: 'matched', person });
      });

      it('runs a door with its log and its page, on a module over the network', async () => {
        const children = [];
        const serving = async (line) => {
          const env = { PATH: process.env.PATH, R301T_WEB_PASSWORD: 'correct horse battery' };
          const child = spawn(join(app, 'node_modules/.bin/r301t'), ['--json', ...line.split(' ')], { cwd: app, env });
          children.unshift({ child, closed: once(child, 'close') });
          return JSON.parse((await once(createInterface({ input: child.stdout }), 'line'))[0]);
        };
        try {
          const { path } = await serving('simulate --listen 0');
          const { web } = await serving(`serve --door front --log log.db --web 0 --port ${path}`);
          const headers = { Authorization: 'Bearer correct horse battery' };
          expect(await (await fetch(`${web}app.js`, { headers })).text()).to.include('The door is working');
          expect((await fetch(`${web}health`)).status).to.equal(200);
          expect(cli('log --log log.db --json')).to.deep.equal({ type: 'log', count: 1 });
        } finally {
          for (const { child, closed } of children) await (child.kill(), closed);
        }
      });

      it('loads the packages that its command line does not bundle, and has the licences of the others', () => {
        expect([cli('ports --json').type, cli('site-key --json').type]).to.deep.equal(['ports', 'site-key']);
        const licences = readFileSync(join(installed, 'dist/cli/LICENSES.txt'), 'utf8');
        expect(licences)
          .to.match(/== commander\s+\(The MIT License\)/)
          .and.match(/== rxjs\s+Apache License/);
      });

      it('runs its command line without the bytecode, as on another Node, and with bytecode that V8 refuses', () => {
        const main = join(installed, 'dist/cli/main.js');
        const cache = cacheOf(join(installed, 'dist/cli/run.js'));
        expect(compile(join(installed, 'dist/cli/run.js')).cachedDataRejected).to.equal(false);
        expect(node('--no-opt', main, 'identify', '--sim')).to.include('Matched');
        rmSync(cache);
        expect(node(main, 'identify', '--sim')).to.include('Matched');
      });

      it('gives every entry point to import and to require', () => {
        const program = `for (const entry of ${JSON.stringify(ENTRIES)})
          import(entry).then((all) => Object.keys(all).length > 0 && all === require(entry) && console.log(entry))`;
        expect(node('--eval', program).split('\n')).to.have.members(ENTRIES);
      });

      it('compiles in a strict program without skipLibCheck, which runs and lets the process end', () => {
        expect(tsc(TSC, '--module nodenext --exactOptionalPropertyTypes app.mts app.cts')).to.equal('');
        expect(tsc(TSC, '--module preserve --noEmit app.mts')).to.equal('');
        expect([node('app.mjs'), node('app.cjs')]).to.deep.equal(Array(2).fill('7 1 7 100 closed function'));
      });

      it('compiles with the least TypeScript under node10 resolution', () => {
        run(app, 'npm', 'install', '--no-save', 'typescript@~5.7');
        expect(
          tsc('node_modules/typescript/bin/tsc', '--module commonjs --moduleResolution node10 --noEmit app.ts'),
        ).to.equal('');
      });

      it('closes a sensor at the end of `await using`', () => {
        write('using.mts', DISPOSING);
        expect(tsc(TSC, '--module nodenext --lib es2022,esnext.disposable,dom using.mts')).to.equal('');
        expect(node('using.mjs')).to.equal('ready\nclosed');
      });

      it('has every file that its README and docs link to', () => {
        expect(brokenLinks(installed)).to.deep.equal([]);
      });
    });
  }
});
