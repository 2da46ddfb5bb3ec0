import { expect } from 'chai';
import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSimulator } from '../../transports/simulator/index.js';
import { asRoot, recipeIn } from '../support/as-root.js';
import { serveOnPty } from '../support/pty.js';
import { run } from './shell.js';

describe("the manual's recipe for starting at boot", () => {
  it('runs a door under its own user, which root enrolls at, unlocks and watches', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'r301t-boot-'));
    const sim = createSimulator({ timing: 'instant' });
    const served = await serveOnPty(sim);
    try {
      run('.', 'npm', 'pack', '--silent', '--pack-destination', folder);
      const port = realpathSync(served.path);
      const [, cron] = /\* root (.*)/.exec(readFileSync('docs/running.md', 'utf8'));
      const script = `
        chgrp dialout ${port} && chmod 660 ${port}
        mkdir -p /etc/systemd/system
        install ${import.meta.dirname}/systemctl.sh /usr/local/bin/systemctl
        printf '#!/bin/sh\\necho "$(id -un) $*" > /var/lib/r301t/relay\\n' | install /dev/stdin /usr/local/bin/gpioset
        hash -p /usr/local/bin/systemctl systemctl
        trap 'cat /run/journal' EXIT
        ${recipeIn('running.md', 'Start at boot').replace('/dev/ttyUSB0', port)}
        cat /var/lib/r301t/relay
        stat -c '%n is of %U' /var/lib/r301t/{people.json,log.db}
        watch() { echo "$1: [$(env -i /bin/sh -c '${cron}')]"; }
        watch Running
        kill $(grep -la 'serve.--door' /proc/[0-9]*/cmdline | cut -d/ -f3 | grep -vx 1) 2>/dev/null || true
        sleep 2
        watch Stopped`;
      const shell = asRoot(script, folder);
      shell.child.stderr.on('data', (text) => {
        if (/Place/.test(text)) sim.person.press('ann');
        if (/Lift/.test(text)) sim.person.lift();
      });
      expect(await shell.done, shell.output).to.equal(0);
      for (const words of [
        'Door front: ok',
        'Enrolled Ann (finger 1), by command-line.',
        'Asked to unlock, by command-line. The unlock command ran.',
        'r301t --toggle 3s,0 GPIO17=1',
        'people.json is of r301t',
        'log.db is of r301t',
        'Running: []',
        'Stopped: [The door: down',
      ])
        expect(shell.output).to.include(words);
    } finally {
      await served.close();
      rmSync(folder, { recursive: true, force: true });
    }
  });
});
