import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { useCli } from '../cli/cli.js';
import { PASSWORD, useVisitors } from './visitor.js';

describe('the page of the installed package', function () {
  this.timeout(600_000);
  const cli = useCli();
  const visit = useVisitors();
  const npm = (cwd: string, ...words: string[]) =>
    execFileSync('npm', [...words, '--silent', '--ignore-scripts'], { cwd, encoding: 'utf8' });

  it('enrolls someone on the simulator, lets them in and remembers it', async () => {
    const [{ filename }] = JSON.parse(npm('.', 'pack', '--json', '--pack-destination', cli.path()));
    writeFileSync(cli.path('package.json'), '{}');
    npm(cli.path(), 'install', '--prefer-offline', '--no-audit', `./${filename}`);
    const door = cli.start('serve --json --sim --door front --people p.json --log log.db --web 0', {
      main: cli.path('node_modules/.bin/r301t'),
      env: { R301T_WEB_PASSWORD: PASSWORD },
    });
    const me = await visit((await door.seen({ type: 'serving' })).web as string);
    await me.go('People');
    await me.name('Add a person', 'Dora');
    await me.confirm('Add');
    await me.startEnrolment();
    await me.click('A new finger');
    await me.sees('Place the same finger again');
    await me.click('A new finger');
    await me.sees('The finger is enrolled.');
    await me.confirm('Close');
    await me.go('Now');
    await me.sees('The door is working');
    await me.click('Dora');
    await me.sees('Dora was recognised');
    await me.go('History');
    await me.sees('Times are in');
    await me.sees('Dora was recognised');
  });
});
