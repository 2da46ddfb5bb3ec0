import { expect } from 'chai';
import { existsSync, writeFileSync } from 'node:fs';
import { until } from '../mqtt/mosquitto.js';
import { useDoor } from './door.js';

describe('serve --adapter', () => {
  const { cli, open } = useDoor();
  function adapter(name: string, source: string) {
    writeFileSync(cli.path(name), source);
    return ['--adapter', name];
  }
  function stderrOf({ child }) {
    let text = '';
    child.stderr.on('data', (chunk) => (text += chunk));
    return (part: string) => until(() => text.includes(part));
  }

  it('runs each file, also with a top-level await, and prints and logs what they say at once', async () => {
    const door = await open([
      ...['--log', 'log.db'],
      ...adapter('first #1.mjs', "export default (door) => door.note('Hello from ' + door.id);"),
      ...adapter(
        'second.mjs',
        `const message = await new Promise((resolve) => setTimeout(resolve, 50, 'The battery is low.'));
         export default async (door) => door.report('low-battery', message);`,
      ),
    ]);
    expect((await door.get('/api/state')).body.problems).to.eql([
      { code: 'low-battery', message: 'The battery is low.' },
    ]);
    const note = await door.seen({ type: 'note' });
    expect((await door.stop()).stderr).to.include('The battery is low.');
    const { events } = await cli.run('log --json --log log.db');
    expect(events.map(({ what, message }) => [what, message]).slice(0, -1)).to.eql([
      ['start', undefined],
      ['note', 'Hello from front'],
      ['problem', 'The battery is low.'],
    ]);
    expect(events[1]).to.include({ id: note.id, time: note.time });
  });

  it('prints a note with its time and without its control characters, and ends at Ctrl-C despite a timer', async () => {
    const source = "export default (door) => void setInterval(() => door.note('Ding\\x1b[2J'), 50);";
    const door = cli.start(['serve', '--door', 'front', '--sim', ...adapter('bell.mjs', source)]);
    await new Promise((resolve) => door.child.stdout.on('data', (text) => text.includes('Ding') && resolve(0)));
    const { status, stdout } = await door.stop();
    expect(status).to.equal(0);
    expect(stdout)
      .to.match(/\d\d:\d\d:\d\d {2}Ding/)
      .and.not.include('\x1b');
  });

  for (const [what, source, words] of [
    ['is missing', undefined, 'Cannot load the adapter a.mjs'],
    ['is broken', 'export default (door) => {', 'SyntaxError'],
    ['has no default export', 'export const adapter = () => {};', 'a.mjs exports no adapter'],
  ]) {
    it(`ends with status 2 if a file ${what}`, async () => {
      const flags = source ? adapter('a.mjs', source) : ['--adapter', 'a.mjs'];
      expect(await cli.refusal(['serve', '--door', 'front', '--sim', ...flags], 'invalid-file')).to.include(words);
    });
  }

  for (const [what, source] of [
    ['a later rejection', "() => new Promise((_, reject) => process.once('SIGUSR2', () => reject(new Error('Boom'))))"],
    ['an error in a timer', "() => void process.once('SIGUSR2', () => setTimeout(() => { throw new Error('Boom'); }))"],
    ['a rejection that nothing handles', "() => void process.once('SIGUSR2', () => Promise.reject(new Error('Boom')))"],
  ]) {
    it(`takes ${what} for adapter-failed, and still unlocks`, async () => {
      const door = await open(['--unlock', 'touch opened', ...adapter('a.mjs', `export default ${source};`)]);
      const printed = stderrOf(door);
      door.child.kill('SIGUSR2');
      await printed('Boom');
      const { problems } = (await door.get('/api/state')).body;
      expect(problems.map(({ code }) => code)).to.eql(['adapter-failed']);
      expect(await door.press('ann')).to.include({ type: 'matched' });
      await until(() => existsSync(cli.path('opened')));
      expect((await door.stop()).status).to.equal(0);
    });
  }
});
