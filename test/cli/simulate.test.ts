import { expect } from 'chai';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createSimulator } from '../../transports/simulator/index.js';
import { useCli } from './cli.js';

describe('r301t simulate', () => {
  const cli = useCli();

  it('serves one client after another, presses on order, and saves its flash', async () => {
    const server = cli.start('simulate --instant --sim-file flash --json');
    const { path } = await server.seen({ type: 'serving' });
    server.child.stdin.write('nonsense\npress bob\n');
    await server.seen({ type: 'pressed', finger: 'bob' });
    expect(await cli.json(`identify --port ${path}`)).to.include({ type: 'matched', slot: 1 });
    expect(await cli.json(`delete 1 --port ${path}`)).to.include({ count: 1 });

    server.child.stdin.write('lift\nquit\n');
    const { status, stderr, last } = await server.done;
    expect([status, last]).to.eql([0, { type: 'lifted' }]);
    expect(stderr).to.include('press NAME');
    expect([...createSimulator({ flash: readFileSync(cli.path('flash'), 'utf8') }).library.keys()]).to.eql([0, 2]);
  });

  it('outlives its input, takes settings, and removes its link when stopped', async () => {
    const server = cli.start('simulate --instant --link tty --baud 28800 --password 7 --json');
    server.child.stdin.end();
    expect(await server.seen({ type: 'serving' })).to.include({ path: 'tty', baudRate: 28800 });
    await cli.refusal('list --port tty --baud 28800', 'password-required');
    expect(await server.stop('SIGTERM')).to.include({ status: 0 });
    expect(readdirSync(cli.path())).to.eql([]);
  });

  it('never replaces a file with its link', async () => {
    writeFileSync(cli.path('tty'), 'mine');
    await cli.refusal('simulate --link tty', 'invalid-file');
    expect(readFileSync(cli.path('tty'), 'utf8')).to.equal('mine');
  });

  it('says so when python3 is missing', async () => {
    expect(await cli.refusal('simulate', 'unsupported', { env: { PATH: cli.path() } })).to.include('python3');
  });
});
