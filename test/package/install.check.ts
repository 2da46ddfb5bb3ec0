import { expect } from 'chai';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { run } from './shell.js';

const ROOT = process.cwd();
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const ENTRIES = ['r301t/uart', 'r301t/usb', 'r301t/web-serial'];

const program = (load) => `
  ${load('{ createSensor, identify$, toPromise }', 'r301t')}
  ${load('{ createSimulator }', 'r301t/simulator')}
  ${ENTRIES.map((entry, i) => load(`{ ${['uart', 'usb', 'webSerial'][i]} }`, entry)).join('\n')}
  ${load('{ memoryStore }', 'r301t/people')}
  ${load('{ fileStore }', 'r301t/people/file')}
  ${load('{ createSiteKeys }', 'r301t/mqtt')}
  if (!memoryStore() || !fileStore('people.json') || !createSiteKeys().leaderKey) throw new Error('An entry point is empty.');
  const sim = createSimulator({ enrolled: { 7: 'ann' }, timing: 'instant' });
  const sensor = createSensor(sim.transport);
  toPromise(identify$(sensor).pipe(sim.person.follow('ann'))).then((verdict) => {
    if (verdict.type === 'matched') console.log(verdict.slot, typeof uart, typeof usb, typeof webSerial);
    return sensor.close();
  });`;
const imported = program((names, from) => `import ${names} from '${from}';`);
const required = program((names, from) => `const ${names} = require('${from}');`);

describe('the package', () => {
  let scratch, packed;
  before(() => {
    scratch = mkdtempSync(join(tmpdir(), 'r301t-package-'));
    const report = run(ROOT, 'npm', 'pack', '--json', '--silent', '--pack-destination', scratch);
    [packed] = JSON.parse(report);
  });
  after(() => rmSync(scratch, { recursive: true, force: true }));

  it('holds only what users need', () => {
    const others = packed.files
      .map(({ path }) => path)
      .filter((path) => !/^dist\/cli\/|^dist\/(lib|transports|integrations)\/.*\.(js|d\.ts)$/.test(path));
    expect(others).to.have.members(['LICENSE', 'README.md', 'package.json']);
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
    'its tarball': () => join(scratch, packed.filename),
    'a git URL': () => `git+${pathToFileURL(ROOT)}`,
  };
  for (const [name, source] of Object.entries(sources)) {
    describe(`installed from ${name} into an empty folder`, () => {
      let app;
      const node = (file, text) => {
        writeFileSync(join(app, file), text);
        return run(app, 'node', file).trim();
      };
      before(() => {
        mkdirSync((app = join(scratch, name)));
        writeFileSync(join(app, 'package.json'), '{ "private": true }');
        run(app, 'npm', 'install', source());
      });

      it('runs its command line', () => {
        const lines = run(app, 'npx', '--no', 'r301t', 'enroll', '--sim', '--json').trim().split('\n');
        expect(JSON.parse(lines.at(-1)).type).to.equal('enrolled');
      });

      it('works by import and by require, and lets the process end', () => {
        expect([node('app.mjs', imported), node('app.cjs', required)]).to.deep.equal(
          Array(2).fill('7 function function function'),
        );
      });

      it('compiles in a strict program without skipLibCheck, and narrows results', () => {
        const narrowing = `
          toPromise(identify$(sensor)).then((verdict) => {
            // @ts-expect-error A stranger has no slot.
            return verdict.slot;
          });`;
        for (const file of ['app.mts', 'app.cts']) writeFileSync(join(app, file), imported + narrowing);
        const tsc = (...flags) => run(app, 'node', TSC, '--strict', '--noEmit', '--target', 'es2022', ...flags);
        expect(tsc('--module', 'nodenext', 'app.mts', 'app.cts')).to.equal('');
        expect(tsc('--module', 'preserve', '--exactOptionalPropertyTypes', 'app.mts')).to.equal('');
      });
    });
  }
});
