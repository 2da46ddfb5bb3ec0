import { expect } from 'chai';
import { readFileSync, writeFileSync } from 'node:fs';
import { useCli } from './cli.js';

describe('r301t selftest', () => {
  const cli = useCli();
  const outcomes = ({ events }) =>
    events.filter(({ type }) => type === 'check').map(({ name, outcome }) => [name, outcome]);
  const follow = (run, { person }) =>
    run.events$.subscribe(({ type }) =>
      type === 'place-finger' ? person.press('owner') : type === 'lift-finger' && person.lift(),
    );

  it('writes a report with no secret in it, which gives a model and a twin', async () => {
    const model = { imageSize: '80x64', templateSize: 768, lacks: { ReadSysPara: 0x01, ReadNotepad: 0x19 } } as const;
    const { sim, port, served } = await cli.module({ model, capacity: 40, enrolled: ['ann'], password: 0x5ec2e7a1 });
    const before = sim.saveFlash();
    const run = cli.start(`selftest --json --password 5ec2e7a1 --report report.json ${port}`);
    follow(run, sim);
    const ended = await run.done;
    expect([ended.status, ended.last, sim.saveFlash()]).to.eql([1, { type: 'selftest', passed: false }, before]);
    expect(outcomes(ended).filter(([, outcome]) => outcome === 'failed')).to.eql([['notepad', 'failed']]);

    const text = readFileSync(cli.path('report.json'), 'utf8');
    for (const secret of ['5ec2e7a1', served.path, Buffer.from(sim.template('ann').subarray(0, 8)).toString('hex')])
      expect(text).to.not.include(secret);
    expect(JSON.parse(text))
      .to.include({ transport: 'uart' })
      .and.nested.include({ 'versions.node': process.versions.node });
    expect(await cli.json(`info --password 5ec2e7a1 --model report.json ${port}`)).to.include({ capacity: 40 });

    const twin = cli.start('simulate --like report.json --instant --json');
    const { path } = await twin.seen({ type: 'serving' });
    const again = cli.start(`selftest --json --port ${path}`);
    follow(again, {
      person: { press: () => twin.child.stdin.write('press owner\n'), lift: () => twin.child.stdin.write('lift\n') },
    });
    expect(outcomes(await again.done)).to.eql(outcomes(ended));
  });

  it('deletes the finger at Ctrl-C', async () => {
    const { sim, port } = await cli.module({ model: { imageSize: '80x64' }, capacity: 5 });
    const run = cli.start(`selftest --json ${port}`);
    const following = follow(run, sim);
    await run.seen({ name: 'enroll' });
    following.unsubscribe();
    expect(sim.library.size).to.equal(1);
    expect([(await run.stop()).last.code, sim.library.size]).to.eql(['interrupted', 0]);
  });

  it('needs no finger if told so, and puts its report over nothing but a report', async () => {
    const { port } = await cli.module({ model: { imageSize: '80x64' } });
    const { status, stdout, stderr } = await cli.run(`selftest --no-finger --report report.json ${port}`);
    expect([status, stderr]).to.eql([0, '']);
    expect(stdout).to.match(/^skipped +enroll +It needs a finger\.$/m);
    await cli.json(`selftest --no-finger --report report.json ${port}`);
    writeFileSync(cli.path('notes.txt'), 'mine');
    expect(await cli.refusal(`selftest --report notes.txt ${port}`, 'invalid-file')).to.include('not a report');
    expect(await cli.refusal('info --sim --model notes.txt', 'invalid-file')).to.include('notes.txt');
  });
});
