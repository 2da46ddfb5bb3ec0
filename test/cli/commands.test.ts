import { expect } from 'chai';
import { readFileSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { createSimulator } from '../../transports/simulator/index.js';
import { useCli } from './cli.js';

describe('the commands, on --sim', () => {
  const cli = useCli();
  const KEPT = '--sim --sim-file flash';
  const saved = () => createSimulator({ flash: readFileSync(cli.path('flash'), 'utf8') });

  it('shows the settings', async () => {
    const settings = { securityLevel: 3, address: 0xffffffff, packetSize: 128, baudRate: 57600 };
    expect(await cli.json('info --sim')).to.eql({ type: 'info', capacity: 1700, templateCount: 3, ...settings });
  });

  it('enrolls a new finger on each run, and refuses a known one', async () => {
    expect(await cli.json(`enroll ${KEPT}`)).to.eql({ type: 'enrolled', slot: 3 });
    expect(await cli.json(`enroll --slot 9 ${KEPT}`)).to.eql({ type: 'enrolled', slot: 9 });
    expect(await cli.refusal(`enroll --finger ann ${KEPT}`, 'already-enrolled')).to.include('--allow-duplicate');
    expect(await cli.refusal(`enroll --slot 9 ${KEPT}`, 'slot-occupied')).to.include('--overwrite');
  });

  it('presses a finger that fits the command, unless another is named', async () => {
    const [known, ranged, own, outside] = await Promise.all([
      cli.json('identify --sim'),
      cli.json('identify --first-slot 2 --sim'),
      cli.json('verify 1 --sim'),
      cli.json('identify --last-slot 1 --finger cleo --sim', 1),
    ]);
    expect(known).to.have.all.keys('type', 'slot', 'score').and.include({ type: 'matched', slot: 0 });
    expect([ranged.slot, own.slot, outside]).to.eql([2, 1, { type: 'no-match' }]);
  });

  it('has people come and go for watch', async () => {
    const watch = cli.start('watch --sim --json');
    await watch.seen({ type: 'no-match' });
    const { status, events } = await watch.stop();
    expect(status).to.equal(0);
    expect(events.map(({ type }) => type)).to.include('matched');
  });

  it('tells the time of each capture for watch --detailed', async () => {
    const watch = cli.start('watch --sim --json --detailed');
    await watch.seen({ type: 'matched' });
    const { events } = await watch.stop();
    expect(events.find(({ type }) => type === 'matched').capturedAt).to.be.closeTo(Date.now(), 60_000);
  });

  it('lists and clears', async () => {
    const enrolled = Object.fromEntries([0, 1, 2, 5, 6, 9].map((slot) => [slot, `finger ${slot}`]));
    writeFileSync(cli.path('flash'), createSimulator({ enrolled }).saveFlash());
    expect((await cli.run(`list ${KEPT}`)).stdout).to.equal('6 slots in use: 0-2, 5, 6, 9\n');
    expect(await cli.json(`list ${KEPT}`)).to.eql({ type: 'slots', slots: [0, 1, 2, 5, 6, 9] });
    expect(await cli.json(`clear --yes ${KEPT}`)).to.eql({ type: 'deleted', count: 6 });
    expect(saved().library.size).to.equal(0);
  });

  it('changes every setting, and then needs the new values', async () => {
    expect(await cli.json(`config set security-level 5 ${KEPT}`)).to.include({ type: 'configured', securityLevel: 5 });
    await cli.json(`config set packet-size 64 ${KEPT}`);
    await cli.json(`config set other-port off -y ${KEPT}`);
    await cli.json(`config set baud 19200 -y ${KEPT}`);
    expect(await cli.json(`doctor ${KEPT}`)).to.include({ type: 'diagnosis', baudRate: 19200 });
    await cli.json(`config set address 0xAB -y --baud 19200 ${KEPT}`);
    const changed = await cli.run(`config set password c0ffee42 -y --baud 19200 --address ab ${KEPT}`);
    expect(changed.stdout + changed.stderr).to.equal('The password is now the new one.\n');

    const settings = { securityLevel: 5, packetSize: 64, usbPort: false, baudRate: 19200, address: 0xab };
    expect(saved().settings).to.include({ ...settings, password: 0xc0ffee42 });
    await cli.refusal(`list --baud 19200 --address ab --password 1 ${KEPT}`, 'wrong-password');
  });

  it('copies a library through a backup, with the notepad on request', async () => {
    await cli.json('notepad write door --sim-file source');
    expect(await cli.json('backup backup --sim-file source')).to.eql({ type: 'backed-up', count: 3 });
    writeFileSync(cli.path('flash'), createSimulator({ enrolled: ['eve'] }).saveFlash());
    expect(await cli.refusal(`restore backup ${KEPT}`, 'slot-occupied')).to.include('--overwrite');

    const restored = await cli.json(`restore backup --overwrite --notepad --fast --no-read-back ${KEPT}`);
    expect(restored).to.eql({ type: 'restored', count: 3 });
    expect([0, 1, 2].map(saved().whoIs)).to.eql(['ann', 'bob', 'cleo']);
    expect(Buffer.from(saved().notepad).toString('utf8', 0, 4)).to.equal('door');
  });

  it('exports raw bytes, which import and verify read', async () => {
    expect(await cli.json('export 1 bob --sim')).to.eql({ type: 'exported', slot: 1, size: 496 });
    expect(new Uint8Array(readFileSync(cli.path('bob')))).to.eql(createSimulator().template('bob'));
    expect(await cli.json(`import bob --slot 7 ${KEPT}`)).to.eql({ type: 'imported', slot: 7 });
    expect(saved().whoIs(7)).to.equal('bob');
    expect(await cli.json('verify --template bob --sim')).to.have.all.keys('type', 'score');
  });

  it('saves an image by its extension, identifies from one, and draws one', async () => {
    const [{ sim, port }, image] = [await cli.module({ enrolled: ['ann', 'bob'] }), { width: 192, height: 192 }];
    sim.person.press('bob');
    expect(await cli.json(`image bob.PNG ${port}`)).to.eql({ type: 'image', ...image });
    expect(PNG.sync.read(readFileSync(cli.path('bob.PNG')))).to.include(image);
    await cli.json(`image bob.bmp ${port}`);
    expect(readFileSync(cli.path('bob.bmp'), 'latin1')).to.match(/^BM/);
    sim.person.lift();
    expect(await cli.json(`identify --image bob.bmp ${port}`)).to.include({ type: 'matched', slot: 1 });
    expect((await cli.run('image --sim')).stdout).to.match(/^([\u2800-\u28ff]{48}\n){24}$/);
  });

  it('writes text and bytes to the notepad, and prints no control character', async () => {
    const written = await cli.json(['notepad', 'write', 'a\x1b[2J\nb\u009b', '--offset', '30', '--sim-file', 'flash']);
    expect(written).to.eql({ type: 'notepad-written', offset: 30, length: 9 });
    await cli.json(`notepad write --hex 0x4142 --offset 28 ${KEPT}`);
    expect((await cli.run(`notepad read --offset 28 ${KEPT}`)).stdout).to.equal('ABa\\u001b[2J\nb\\u009b\n');
    expect((await cli.run(`notepad read --offset 28 --length 3 --hex ${KEPT}`)).stdout).to.equal(' 28  41 42 61\n');

    const { stdout, last } = await cli.run(`notepad read --offset 36 --length 4 --json ${KEPT}`);
    expect(last).to.eql({ type: 'notepad', offset: 36, text: 'b\u009b', hex: '62c29b00' });
    expect(stdout).not.to.include('\u009b');
  });

  it('pairs, and then refuses another module', async () => {
    const secret = (await cli.run(`pair ${KEPT}`)).stdout.trim();
    await cli.json(`info --pairing ${secret} ${KEPT}`);
    const refusal = await cli.refusal('info --sim', 'wrong-sensor', { env: { R301T_PAIRING: secret } });
    expect(refusal).not.to.include(secret);
  });

  it('draws a random number', async () => {
    expect((await cli.run('random --sim')).stdout).to.match(/^\d{1,10}\n$/);
  });

  it('lists ports where there is no udevadm', async () => {
    expect(await cli.json('ports', 0, { env: { PATH: cli.path() } }))
      .to.have.property('ports')
      .that.is.an('array');
  });
});
