import { expect } from 'chai';
import { useCli } from './cli.js';

describe('r301t with a model', () => {
  const cli = useCli();

  it('sets the light of the model in the flag, or else in the variable', async () => {
    const { sim, port } = await cli.module({ model: 'r503' });
    const env = { R301T_MODEL: 'r503' };
    expect(await cli.json(`light breathe cyan ${port}`, 0, { env })).to.eql({
      type: 'light',
      effect: 'breathe',
      color: 'cyan',
    });
    expect(sim.light).to.eql({ effect: 'breathe', color: 'cyan' });
    const { stdout, stderr } = await cli.run('light flash red --count 3 --sim --model hi-link --trace', { env });
    expect(stdout).to.include('flash, red');
    expect(stderr).to.include('ControlBLN 02 04 04 03');
  });

  it('refuses a light on a model without one before it opens the port', async () => {
    expect(await cli.refusal('light on --port missing', 'unsupported')).to.include('--model');
  });

  for (const [line, cause, env] of [
    ['info --sim --model r999', '--model must be one of'],
    ['info --sim', 'R301T_MODEL must be one of', { R301T_MODEL: 'r999' }],
    ['light on pink --sim', 'The colour must be one of'],
    ['image --port missing --image-size 1x1', '--image-size must be'],
    ['image --sim --image-size 80x64', 'only with --port or --usb'],
    ['identify --sim --image a --template b', 'together'],
  ]) {
    it(`refuses ${line}`, async () => {
      expect(await cli.refusal(line, 'invalid-argument', { env })).to.include(cause);
    });
  }

  it('searches the library with a template file', async () => {
    const sim = '--sim-file flash --model as608';
    expect(await cli.json(`export 1 bob.bin ${sim}`)).to.include({ size: 768 });
    expect(await cli.json(`identify --template bob.bin ${sim}`)).to.include({ type: 'matched', slot: 1 });
    expect(await cli.json(`identify --template bob.bin --first-slot 2 ${sim}`, 1)).to.eql({ type: 'no-match' });
  });

  it('takes a fast picture of a given size on a serial port', async () => {
    const { sim, port } = await cli.module({ model: { imageSize: '208x288' } });
    const speeds = new Set();
    sim.log$.subscribe(({ name }) => name === 'UpImage' && speeds.add(sim.settings.baudRate));
    sim.person.press('ann');
    expect(await cli.json(`image a.png --fast --image-size 288x208 ${port}`)).to.include({ width: 288, height: 208 });
    expect([[...speeds], sim.settings.baudRate]).to.eql([[115200], 57600]);
  });

  it("shows a Hi-Link's security level, and leaves it alone", async () => {
    expect((await cli.run('info --sim --model hi-link')).stdout).to.match(/Security level\s+18/);
    expect(await cli.refusal('config set security-level 5 --sim --model hi-link', 'unsupported')).to.include('18');
  });

  it('serves the model to other programs', async () => {
    const server = cli.start('simulate --instant --model r307 --json');
    const { path } = await server.seen({ type: 'serving' });
    server.child.stdin.write('press ann\n');
    await server.seen({ type: 'pressed' });
    expect(await cli.json(`image a.bmp --password 0 --port ${path}`)).to.include({ width: 256, height: 288 });
    await server.stop();
  });
});
