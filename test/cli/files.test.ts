import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { lstatSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { readTemplate } from '../../cli/files/formats.js';
import { claimOutput } from '../../cli/files/write.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { useCli } from './cli.js';

describe("the command line's files", () => {
  const cli = useCli();
  const text = (name: string) => readFileSync(cli.path(name), 'utf8');
  const failure = (work: Promise<unknown>) =>
    work.then(
      () => expect.fail('It should have failed.'),
      (error) => `${error.code}: ${error.message}`,
    );

  it('are checked before the port is opened', async () => {
    writeFileSync(cli.path('old.png'), 'old');
    const lines = {
      'backup old.png': 'already exists',
      'export 0 old.png': 'already exists',
      'image old.png': 'already exists',
      'image new.jpg': '.png or .bmp',
      'backup nowhere/new': 'Cannot write nowhere/new',
      'restore old.png': 'old.png: ',
      'identify --image old.png': 'old.png: ',
      'import missing': 'Cannot read missing',
    };
    await Promise.all(
      Object.entries(lines).map(async ([line, cause]) => {
        expect(await cli.refusal(`${line} --port tty`, 'invalid-file')).to.include(cause);
      }),
    );
    expect(readdirSync(cli.path())).to.eql(['old.png']);
    expect(text('old.png')).to.equal('old');
  });

  describe('for output', () => {
    it('are private, also in place of a public one', async () => {
      writeFileSync(cli.path('old'), 'old', { mode: 0o644 });
      for (const name of ['old', 'new']) {
        await (await claimOutput(cli.path(name), { overwrite: name === 'old' })).write('content');
        expect([text(name), statSync(cli.path(name)).mode & 0o777]).to.eql(['content', 0o600]);
      }
      expect(readdirSync(cli.path())).to.have.members(['old', 'new']);
    });

    it('never replace a file that appears during the job', async () => {
      const file = await claimOutput(cli.path('backup'), {});
      writeFileSync(cli.path('backup'), 'rival');
      expect(await failure(file.write('ours'))).to.match(/^invalid-file: .*already exists/);
      expect([text('backup'), readdirSync(cli.path())]).to.eql(['rival', ['backup']]);
    });

    it('are written through a symbolic link', async () => {
      writeFileSync(cli.path('real'), 'old');
      symlinkSync('real', cli.path('link'));
      await (await claimOutput(cli.path('link'), { overwrite: true })).write('new');
      expect([text('real'), lstatSync(cli.path('link')).isSymbolicLink()]).to.eql(['new', true]);
    });

    it('never replace a folder or a pipe', async () => {
      mkdirSync(cli.path('folder'));
      execFileSync('mkfifo', [cli.path('pipe')]);
      for (const name of ['folder', 'pipe', 'unmade/']) {
        expect(await failure(claimOutput(cli.path(name), { overwrite: true }))).to.include('a folder or a device');
      }
    });
  });

  describe('for input', () => {
    const { signal } = new AbortController();

    it('are refused if endless, a folder, or a pipe that nobody writes', async () => {
      execFileSync('mkfifo', [cli.path('pipe')]);
      expect(await failure(readTemplate('/dev/zero', signal))).to.match(/^invalid-file: .*limit of 1 MiB/);
      expect(await failure(readTemplate(cli.path(), signal))).to.match(/^invalid-file: Cannot read/);
      expect(await failure(readTemplate(cli.path('pipe'), signal))).to.match(/^invalid-file: .*empty/);
    });

    it('may come down a pipe', async () => {
      writeFileSync(cli.path('template'), createSimulator().template('eve'));
      const under = ['sh', '-c', 'cat template | "$@"', 'sh'];
      expect(await cli.json('import /dev/stdin --sim', 0, { under })).to.eql({ type: 'imported', slot: 3 });
    });
  });

  describe('for --sim-file', () => {
    it('are saved after an error and after Ctrl-C', async () => {
      await cli.refusal('verify 9 --sim-file failed', 'slot-empty');
      const watch = cli.start('watch --json --sim-file stopped');
      await watch.seen({ state: 'ready' });
      await watch.stop();
      for (const name of ['failed', 'stopped']) {
        expect(createSimulator({ flash: text(name) }).library.size).to.equal(3);
        expect(statSync(cli.path(name)).mode & 0o777).to.equal(0o600);
      }
    });

    it('are never overwritten when corrupt', async () => {
      writeFileSync(cli.path('flash'), '{"format":');
      expect(await cli.refusal('enroll --sim-file flash', 'invalid-file')).to.match(/^flash: /);
      expect(text('flash')).to.equal('{"format":');
    });

    it('open as UTF-16, and are left alone if nothing changed', async () => {
      const file = Buffer.from(`\uFEFF${createSimulator({ enrolled: { 4: 'eve' } }).saveFlash()}`, 'utf16le');
      writeFileSync(cli.path('flash'), file);
      expect(await cli.json('list --sim-file flash')).to.eql({ type: 'slots', slots: [4] });
      expect(readFileSync(cli.path('flash'))).to.eql(file);
    });
  });
});
