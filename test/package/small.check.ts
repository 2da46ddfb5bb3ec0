import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { newProject, node } from './project.js';
import { run } from './shell.js';

const MAIN = 'node_modules/r301t/dist/cli/main.js';
const REMEDY = 'npm install --include=optional';
const { exports, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Each command, and the package that it asks for. */
const COMMANDS = {
  'info --usb': 'usb',
  'serve --door front --usb --unlock true': 'usb',
  'serve --door front --sim --unlock true --mqtt mqtt://127.0.0.1:1': 'mqtt',
  'serve --door front --sim --web 0': 'hono',
  'serve --door front --sim --people people.json': 'hono',
  'log --log log.db': 'libsql',
  'people import list.csv --people people.json': 'csv-parse',
  'people import list.xlsx --people people.json': 'read-excel-file',
  'people export out.csv --people people.json': 'csv-stringify',
};

const withAdapter = (entry, adapter) => `
  const { door$ } = await import('r301t/door');
  const { createSensor, toPromise } = await import('r301t');
  const { createSimulator } = await import('r301t/simulator');
  const adapter = (await import('${entry}')).${adapter};
  await toPromise(door$({ door: 'front', sensor: createSensor(createSimulator().transport) }, adapter));`;
/** For each package, a program that asks for it. */
const PROGRAMS = {
  usb: `await (await import('r301t/usb')).listUsbModules();`,
  hono: `await import('r301t/http');`,
  mqtt: withAdapter('r301t/mqtt', `mqttAdapter({ url: 'mqtt://127.0.0.1:1', keepTrying: true })`),
};

describe('an install without the optional packages', () => {
  let app;
  const cli = (line) => node(app, MAIN, ...line.split(' '));
  const result = async (line) => {
    const { status, stdout, stderr } = await cli(`${line} --json`);
    expect(status, stdout + stderr).to.equal(0);
    return JSON.parse(stdout.trim().split('\n').at(-1));
  };
  const program = (code) => node(app, '--input-type=module', '--eval', code);
  before(async () => {
    app = newProject('--omit=optional');
    writeFileSync(join(app, 'list.csv'), 'name\nBob\n');
    copyFileSync('test/members/fixtures/members.xlsx', join(app, 'list.xlsx'));
    copyFileSync('test/cli/fixtures/log-v1.db', join(app, 'log.db'));
    await result('people add Ann --people people.json');
  });
  after(() => rmSync(app, { recursive: true, force: true }));

  it('has at most 40 packages', () => {
    const [, ...packages] = run(app, 'npm', 'ls', '--all', '--parseable').trim().split('\n');
    expect(packages).to.have.length.within(1, 40);
  });

  it('imports every entry point but those of Angular and the page', async () => {
    const entries = Object.keys(exports).filter((path) => !['./angular', './http', './package.json'].includes(path));
    const imports = entries.map((path) => `await import('${path.replace('.', 'r301t')}');`);
    expect(await program(imports.join(''))).to.include({ status: 0, stderr: '' });
  });

  it('has the types for a strict program, which runs', async () => {
    copyFileSync(join(import.meta.dirname, 'consumer.ts'), join(app, 'app.mts'));
    const tsc = join(process.cwd(), 'node_modules/typescript/bin/tsc');
    run(app, 'node', tsc, '--strict', '--target', 'es2022', '--module', 'nodenext', 'app.mts');
    expect(await node(app, 'app.mjs')).to.include({ stdout: '7 1 7 100 closed function\n' });
  });

  it('runs the commands for a module and its people', async () => {
    const flags = '--sim --sim-file flash.json';
    const { person } = await result(`enroll --name Dora --people people.json ${flags}`);
    expect(await result(`identify --people people.json ${flags}`)).to.deep.include({ type: 'matched', person });
    await result(`backup backup.json ${flags}`);
    await Promise.all(
      ['restore backup.json --sim --sim-file other.json', 'image finger.png --sim', 'doctor --sim', 'site-key'].map(
        result,
      ),
    );
  });

  for (const [name, flags] of Object.entries({ 'a pseudo-terminal': [], 'a bridge': ['--listen', '0'] })) {
    it(`tests a module on ${name}`, async () => {
      const child = spawn(process.execPath, [MAIN, 'simulate', '--instant', '--json', ...flags], { cwd: app });
      const closed = once(child, 'close');
      try {
        const { path } = JSON.parse((await once(createInterface({ input: child.stdout }), 'line'))[0]);
        expect(await result(`selftest --no-finger --port ${path}`)).to.include({ type: 'selftest', passed: true });
      } finally {
        await (child.kill(), closed);
      }
    });
  }

  it('lists the serial ports, and says why it lists no USB modules', async () => {
    const { status, stderr } = await cli('ports');
    expect(status).to.equal(0);
    expect(stderr).to.include('package usb,').and.include(REMEDY);
  });

  for (const [line, name] of Object.entries(COMMANDS)) {
    it(`asks for ${name} at \`${line}\`, and does nothing else`, async () => {
      const { status, stdout, stderr } = await cli(`${line} --json`);
      expect([status, stderr], stdout).to.deep.equal([2, '']);
      const { type, code, message, hint } = JSON.parse(stdout);
      expect([type, code]).to.deep.equal(['error', 'unsupported']);
      expect(message).to.include(`package ${name},`);
      expect(hint).to.include(REMEDY);
    });
  }

  for (const [name, code] of Object.entries(PROGRAMS)) {
    it(`asks a program for ${name}`, async () => {
      const { stdout } = await program(`try { ${code} } catch (e) { console.log(e.name, e.code, e.message, e.hint); }`);
      expect(stdout)
        .to.match(/^SensorError unsupported /)
        .and.include(`package ${name},`)
        .and.include(REMEDY);
    });
  }

  it('runs a door whose log lacks libsql, and reports that as a problem', async () => {
    const child = spawn(process.execPath, [MAIN, ...'serve --door front --sim --log new.db'.split(' ')], { cwd: app });
    const closed = once(child, 'close');
    const [line] = await once(createInterface({ input: child.stderr }), 'line');
    child.kill();
    expect(line).to.include('package libsql,').and.include(REMEDY);
    expect((await closed)[0]).to.equal(0);
  });

  it('has each optional package in the table of the manual', () => {
    const table = readFileSync('docs/install.md', 'utf8').match(/^\|.*/gm).join();
    for (const name of Object.keys(optionalDependencies)) expect(table).to.include(`\`${name}\``);
  });

  it('has them all after the command that its errors advise', async () => {
    run(app, ...REMEDY.split(' '));
    expect(await result('log --log log.db')).to.include({ type: 'log' });
    expect(await program(PROGRAMS.usb + PROGRAMS.hono)).to.include({ status: 0, stderr: '' });
  });
});
