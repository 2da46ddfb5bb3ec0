// Debian's ser2net, with the settings from the manual, between the SDK and a simulator on a pseudo-terminal.

import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { filter, firstValueFrom, noop, share } from 'rxjs';
import { createSensor, watchIdentify$ } from '../../lib/index.js';
import { tcp } from '../../transports/tcp/index.js';
import { useCli } from '../cli/cli.js';
import { freePort } from '../mqtt/mosquitto.js';
import { seesEmptyGlass } from '../support/glass.js';

const SETTINGS = /```yaml\n(connection: &door[^`]+)/.exec(readFileSync('docs/network.md', 'utf8'))[1];

for (const scheme of ['tcp', 'rfc2217']) {
  describe(`ser2net, by ${scheme}://`, () => {
    let cleanUps: (() => unknown)[] = [];
    afterEach(async () => {
      for (const cleanUp of cleanUps.reverse()) await cleanUp();
      cleanUps = [];
    });
    const cli = useCli();

    async function bridge({ kick = false, device = undefined, ...options } = {}) {
      const { sim, served } = await cli.module({ enrolled: ['ann'], ...options });
      const port = await freePort();
      const settings = SETTINGS.replace(/\b[\d.]+,6638/, `127.0.0.1,${port}`)
        .replace('/dev/ttyUSB0', device ?? served.path)
        .replace('telnet(rfc2217),', scheme === 'tcp' ? '' : '$&');
      writeFileSync(cli.path('ser2net.yaml'), `${settings}    kickolduser: ${kick}\n`);
      let child;
      const kill = () => child.kill('SIGKILL') && once(child, 'exit');
      const start = async () => {
        child = spawn('/usr/sbin/ser2net', ['-n', '-u', '-c', cli.path('ser2net.yaml')], { stdio: 'ignore' });
        const listening = `0100007F:${port.toString(16).toUpperCase().padStart(4, '0')} 00000000:0000 0A`;
        while (!readFileSync('/proc/net/tcp', 'utf8').includes(listening)) {
          expect(child.exitCode).to.equal(null);
          await sleep(20);
        }
      };
      cleanUps.push(kill);
      await start();
      return {
        sim,
        port,
        flag: `--port ${scheme}://127.0.0.1:${port}`,
        start,
        kill,
        signal: (name) => child.kill(name),
      };
    }

    async function watcher({ sim, port }) {
      const sensor = createSensor(tcp({ host: '127.0.0.1', port, rfc2217: scheme === 'rfc2217' }));
      const verdicts$ = watchIdentify$(sensor).pipe(share());
      verdicts$.subscribe();
      cleanUps.push(() => sensor.close());
      const reaches = (state) => firstValueFrom(sensor.state$.pipe(filter((now) => now === state)));
      const works = async () => {
        await reaches('ready');
        await seesEmptyGlass(sim);
        sim.person.press('ann');
        expect(await firstValueFrom(verdicts$)).to.include({ type: 'matched', slot: 0 });
        sim.person.lift();
      };
      await works();
      return { reaches, works };
    }

    it('enrolls, identifies, backs up and restores, and is fast only where the rate can follow', async () => {
      const { sim, flag } = await bridge();
      const pressing = async (line) => {
        const command = cli.start(`--json ${line} ${flag}`);
        command.events$.pipe(sim.person.follow('bob')).subscribe();
        return (await command.done).last;
      };
      expect(await pressing('enroll')).to.eql({ type: 'enrolled', slot: 1 });
      expect(await pressing('identify')).to.include({ type: 'matched', slot: 1 });
      const [before, rates] = [sim.library, new Set()];
      sim.log$.subscribe(
        (entry) => entry.type === 'command' && entry.name === 'UpChar' && rates.add(sim.settings.baudRate),
      );
      expect(await cli.json(`backup b.json --fast ${flag}`)).to.include({ count: 2 });
      await cli.json(`clear --yes ${flag}`);
      expect(await cli.json(`restore b.json --fast ${flag}`)).to.include({ count: 2 });
      expect([sim.library, [...rates], sim.settings.baudRate]).to.eql([
        before,
        [scheme === 'tcp' ? 57600 : 115200],
        57600,
      ]);
    });

    it('lets the doctor find a module at another rate, or say what to check', async () => {
      const { flag } = await bridge({ baudRate: 19200 });
      const { baudRate, findings } = await cli.json(`doctor ${flag}`, scheme === 'tcp' ? 2 : 0);
      expect(baudRate).to.equal(scheme === 'tcp' ? null : 19200);
      expect(findings[0].hint).to.include(scheme === 'tcp' ? 'runs at 57600 baud' : 'Connect at 19200');
    });

    it('names the wrong scheme, and a serial port that the bridge lacks', async () => {
      const [{ port }, other] = [await bridge(), scheme === 'tcp' ? 'rfc2217' : 'socket'];
      const code = scheme === 'tcp' ? 'no-response' : 'invalid-argument';
      expect(await cli.refusal(`info --port ${other}://127.0.0.1:${port}`, code)).to.include(`${scheme}://`);
      const { flag } = await bridge({ device: cli.path('nothing') });
      expect(await cli.refusal(`info ${flag}`, 'port-not-found')).to.include('cannot open its serial port');
    });

    it('runs a door, which commands go through, and keeps a second client out', async () => {
      const { sim, flag } = await bridge();
      await cli.json(`people adopt 0 Ann --people p.json ${flag}`);
      const door = cli.start(`--json serve --door front --people p.json ${flag}`);
      await door.seen({ type: 'serving' });
      expect(await cli.json(`info --people p.json ${flag}`)).to.include({ templateCount: 1 });
      await cli.refusal(`info ${flag}`, 'port-busy');
      sim.person.press('ann');
      expect(await door.seen({ type: 'matched' })).to.nested.include({ 'person.name': 'Ann' });
    });

    it('is killed and frozen under a watcher, which recovers by itself', async () => {
      const rig = await bridge();
      const { reaches, works } = await watcher(rig);
      await Promise.all([reaches('reconnecting'), rig.kill()]);
      await rig.start();
      await works();
      await Promise.all([reaches('reconnecting'), rig.signal('SIGSTOP')]);
      await sleep(3000);
      rig.signal('SIGCONT');
      await works();
    });

    it('is taken by another client under a watcher, which recovers by itself', async () => {
      const rig = await bridge({ kick: true });
      const { reaches, works } = await watcher(rig);
      const other = connect(rig.port, '127.0.0.1').on('error', noop).resume();
      cleanUps.push(() => other.destroy());
      await reaches('reconnecting');
      await works();
    });
  });
}
