import { expect } from 'chai';
import { spawnSync } from 'node:child_process';

const run = (env = {}) =>
  spawnSync(process.execPath, ['examples/site/main.js'], {
    encoding: 'utf8',
    env: { ...process.env, ...env },
    timeout: 100_000,
  });

describe('the example site', () => {
  it('lets Ann in at all three doors, then at none, and ends', () => {
    const { status, stdout, stderr } = run();
    expect([status, stderr]).to.eql([0, '']);
    expect(stdout.match(/(?<=^ {2}).*/gm)).to.eql(
      ['welcome, Ann', 'no match'].flatMap((verdict) => ['front', 'back', 'garage'].map((id) => `${id}: ${verdict}`)),
    );
  });

  it('says how to get Mosquitto if it is missing', () => {
    const { status, stderr } = run({ MOSQUITTO: 'examples/site/missing' });
    expect(status).to.equal(1);
    expect(stderr).to.match(/^This needs Mosquitto.*apt install mosquitto.*\n$/);
  });
});
