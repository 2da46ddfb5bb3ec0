import { expect } from 'chai';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { filter, firstValueFrom } from 'rxjs';
import { createSensor, pair$, toPromise } from '../../lib/index.js';
import { fileStore } from '../../lib/people/file/index.js';
import { adoptSlot$, removePerson$ } from '../../lib/people/index.js';
import { createSimulator, type Simulator, type SimulatorOptions } from '../../transports/simulator/index.js';
import { serveOnPty, type ServedSimulator } from '../support/pty.js';
import { startController, type Controller } from './controller.js';

describe('the door controller', () => {
  let folder: string;
  let log: string;
  let sim: Simulator;
  let port: ServedSimulator | undefined;
  let door: Controller;

  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'r301t-door-'));
    log = join(folder, 'door.log');
  });
  afterEach(async () => {
    await door.ends('SIGKILL');
    await port?.close();
    port = undefined;
    rmSync(folder, { recursive: true });
  });

  async function attach(options: SimulatorOptions = {}): Promise<ServedSimulator> {
    sim = createSimulator({ enrolled: { 7: 'ann' }, timing: 'instant', ...options });
    return (port = await serveOnPty(sim));
  }

  function start(sensor: string, env?: NodeJS.ProcessEnv): void {
    door = startController(['--sensor', sensor, '--log', log], env);
  }

  /** Holds a finger down until the controller prints the text, and then off until it has looked again. */
  async function visit(finger: string, text: string): Promise<void> {
    sim.person.press(finger);
    await door.prints(text);
    sim.person.lift();
    await firstValueFrom(sim.log$.pipe(filter((entry) => entry.type === 'command' && entry.name === 'GenImg')));
  }

  function logged(): string[] {
    const lines = readFileSync(log, 'utf8').trimEnd().split('\n');
    return lines.map((line) => JSON.parse(line).event);
  }

  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    it(`unlocks for a known finger, and locks as ${signal} stops it`, async () => {
      start((await attach()).path);
      await visit('ann', '"unlocked","slot":7');
      expect(await door.ends(signal)).to.deep.equal({ status: 0, relay: ['off', 'on', 'off'], stderr: '' });
      expect(logged()).to.deep.equal(['started', 'online', 'unlocked', 'locked', 'stopped']);
    });
  }

  it('goes by a people file, fills the module from it, and follows a removal @sweep', async () => {
    const people = join(folder, 'people.json');
    const store = fileStore(people, { create: true });
    const desk = createSensor(createSimulator({ enrolled: ['bob'], timing: 'instant' }).transport);
    await toPromise(adoptSlot$(desk, store, { slot: 0, name: 'Bob' }));
    await desk.close();

    door = startController(['--sensor', (await attach()).path, '--log', log, '--people', people]);
    await door.prints('"written":1');
    await visit('ann', 'stranger');
    await visit('bob', '"name":"Bob"');
    await toPromise(removePerson$(store, { name: 'Bob' }));
    await door.prints('"deleted":1');
    await visit('bob', 'stranger');
    expect([...sim.library.keys()]).to.deep.equal([7]);
  });

  it('locks out after three strangers @sweep', async () => {
    start((await attach()).path);
    await visit('eve', 'stranger');
    await visit('eve', 'stranger');
    await visit('eve', 'lockout');
    await visit('ann', 'refused');
    expect(await door.ends('SIGTERM')).to.deep.include({ status: 0, relay: ['off'] });
  });

  it('waits for a module that is absent at the start, and outlives an unplug @sweep', async () => {
    const { path, plug, unplug } = await attach();
    await unplug();
    start(path);
    await door.prints('offline');
    await plug();
    await door.prints('online');
    await unplug();
    await door.prints('offline');
    await plug();
    await visit('ann', 'relay: on');
    expect(logged().slice(0, 6)).to.deep.equal(['started', 'offline', 'online', 'offline', 'online', 'unlocked']);
  });

  it('only adds to its log, which only its owner can read, and stops while it waits for a module @sweep', async () => {
    for (let run = 0; run < 2; run++) {
      start(join(folder, 'no-such-port'));
      await door.prints('offline');
      expect(await door.ends('SIGTERM')).to.include({ status: 0 });
    }
    expect(logged()).to.deep.equal(['started', 'offline', 'stopped', 'started', 'offline', 'stopped']);
    expect(statSync(log).mode & 0o777).to.equal(0o600);
  });

  it('locks when it crashes with the door open @sweep', async () => {
    start((await attach()).path);
    await visit('ann', 'relay: on');
    rmSync(log);
    mkdirSync(log);
    sim.person.press('eve');
    expect(await door.ends()).to.deep.include({ status: 1, relay: ['off', 'on', 'off'] });
  });

  it('takes a password and a pairing secret from the environment, and stays locked for another module @sweep', async () => {
    const { path } = await attach({ password: 0x1234abcd });
    const installer = createSensor(sim.connect({ imageDepth: 8 }), { password: 0x1234abcd });
    const { secret } = await toPromise(pair$(installer));
    await installer.close();
    sim.restart();
    const env = { R301T_PASSWORD: '1234abcd', R301T_PAIRING: secret };
    start(path, env);
    await visit('ann', 'relay: on');
    await door.ends('SIGTERM');
    await port?.close();

    start((await attach({ password: 0x1234abcd })).path, env);
    sim.person.press('ann');
    const { status, relay, stderr } = await door.ends();
    expect({ status, relay }).to.deep.equal({ status: 1, relay: ['off'] });
    expect(stderr).to.include('may have been swapped');
    expect(readFileSync(log, 'utf8')).to.include('wrong-sensor').and.not.include(secret).and.not.include('1234abcd');
  });

  it('runs on the simulator', async () => {
    start('sim');
    // The visitors keep their own time, so any of them may be the first, and more may come before the signal does.
    await door.prints('"name":"');
    await door.prints('relay: on');
    const { relay, ...ended } = await door.ends('SIGINT');
    expect(ended).to.deep.equal({ status: 0, stderr: '' });
    expect(relay.join(' ')).to.match(/^off(( on)+ off)+$/);
  });

  for (const [what, sensor, env, complaint] of [
    ['no sensor', '', {}, 'Usage:'],
    ['a password that is not hex', 'sim', { R301T_PASSWORD: 'sesame' }, 'hex digits'],
    ['an empty pairing secret', 'sim', { R301T_PAIRING: '' }, 'pairing secret'],
  ] as const) {
    it(`refuses to start with ${what}`, async () => {
      start(sensor, env);
      const { status, stderr } = await door.ends();
      expect(status).to.equal(1);
      expect(stderr).to.include(complaint);
    });
  }
});
