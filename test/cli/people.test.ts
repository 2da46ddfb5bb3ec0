import { expect } from 'chai';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { filter, firstValueFrom, skip } from 'rxjs';
import { slotList } from '../../cli/arguments/values.js';
import { runs } from '../../cli/output/text.js';
import { FIXTURE } from '../people/file-rig.js';
import { useCli } from './cli.js';

const PEOPLE = '--people people.json';
const KEPT = `${PEOPLE} --sim-file flash`;
const [ANN, ZOE] = JSON.parse(FIXTURE).people.map(({ id, name }) => ({ id, name }));

describe('people on the command line', () => {
  const cli = useCli();
  const withFixture = () => writeFileSync(cli.path('people.json'), FIXTURE);

  it('enrolls, identifies, adopts, renames, removes and syncs with --sim-file', async () => {
    const enrolment = await cli.run(`enroll --name Dan --label thumb ${KEPT}`);
    expect(enrolment).to.include({ status: 0, stdout: 'Enrolled Dan in slot 3.\n' });
    expect(enrolment.stderr).to.match(/Place your finger[^]*the same finger again/);
    const second = await cli.json(`enroll --name DAN ${KEPT}`);
    const dan = second.person as { id: string };
    expect(second).to.eql({ type: 'enrolled', slot: 4, person: { id: dan.id, name: 'Dan' } });
    const adopted = await cli.json(`people adopt 1 Bob ${KEPT}`);
    expect(adopted).to.nested.include({ type: 'enrolled', slot: 1, 'person.name': 'Bob' });

    const person = { id: dan.id, name: 'Daniel' };
    expect(await cli.json(`people rename dan Daniel ${PEOPLE}`)).to.eql({ type: 'renamed', person });
    const [matched, listed] = await Promise.all([
      cli.json(`identify --finger Dan ${KEPT}`),
      cli.json('people list', 0, { env: { R301T_PEOPLE: 'people.json' } }),
    ]);
    expect(matched).to.deep.include({ type: 'matched', slot: 3, person }).and.have.property('score');
    const rules = { groups: ['default'], from: null, until: null, suspended: false };
    expect(listed).to.eql({
      type: 'people',
      people: [
        { ...person, ...rules, fingers: [{ label: 'thumb' }, { label: 'finger 2' }] },
        { ...(adopted.person as object), ...rules, fingers: [{ label: 'finger 1' }] },
      ],
    });

    expect(await cli.json(`people remove Daniel ${PEOPLE}`)).to.eql({ type: 'removed', person });
    expect(await cli.json(`identify --finger Dan ${KEPT}`, 1)).to.eql({ type: 'no-match', unknownSlot: 3 });
    expect(await cli.json(`people sync ${KEPT}`)).to.eql({ type: 'synced', written: 0, deleted: 2, unknown: [0, 2] });
  });

  it('fills a module on a serial port, and enrolls, adopts, removes and prunes there', async () => {
    withFixture();
    const { sim, port } = await cli.module({ enrolled: ['cleo', 'stranger'] });
    const flags = `${PEOPLE} ${port}`;
    const pressing = async (finger: string, line: string) => {
      const running = cli.start(`${line} ${flags} --json`);
      running.events$.pipe(sim.person.follow(finger)).subscribe();
      return (await running.done).last;
    };

    expect(await cli.json(`people sync ${flags}`)).to.eql({ type: 'synced', written: 3, deleted: 0, unknown: [0, 1] });
    expect(await pressing('dan', 'enroll --name Dan')).to.nested.include({ slot: 5, 'person.name': 'Dan' });
    const twice = await pressing('ann', 'enroll --name Eve');
    expect(twice).to.include({ code: 'already-enrolled' });
    expect(`${twice.message} ${twice.hint}`).to.include('"Ann"').and.not.include('--allow-duplicate');
    expect(await pressing('zoe', 'identify')).to.deep.include({ type: 'matched', slot: 4, person: ZOE });
    expect(await cli.json(`people adopt 0 Cleo ${flags}`)).to.nested.include({ slot: 0, 'person.name': 'Cleo' });
    expect(await cli.json(`people remove ann ${flags}`)).to.eql({ type: 'removed', person: ANN });
    expect([...sim.library.keys()]).to.have.members([0, 1, 4, 5]);
    expect(await cli.json(`people sync --prune ${flags}`)).to.eql({
      type: 'synced',
      written: 0,
      deleted: 1,
      unknown: [],
    });
  });

  it('names the slots in list and verify', async () => {
    withFixture();
    const [list, named, removed] = await Promise.all([
      cli.run(`list --sim ${PEOPLE}`),
      cli.run(`verify 0 --sim ${PEOPLE}`),
      cli.json(`verify 1 --sim ${PEOPLE}`, 1),
      cli.refusal(`verify 9 --sim ${PEOPLE}`, 'slot-empty'),
    ]);
    expect(list.stdout).to.match(/^3 slots in use: 0-2\n0 {2}Ann \(left thumb\)\n1 {2}\(nobody/);
    expect(named.stdout).to.match(/^Matched Ann \(slot 0,/);
    expect(removed).to.eql({ type: 'no-match', unknownSlot: 1 });
  });

  it('stops matching someone who is removed while it watches', async () => {
    withFixture();
    const { sim, port } = await cli.module({ enrolled: ['ann', 'zoe'] });
    const watch = cli.start(`watch --json ${PEOPLE} ${port}`);
    const verdicts$ = watch.events$.pipe(filter(({ type }) => type !== 'state'));
    const emptyGlass$ = sim.log$.pipe(
      filter((entry) => entry.type === 'command' && entry.name === 'GenImg'),
      skip(3),
    );
    const visit = async (finger: string, earlier: number) => {
      await firstValueFrom(emptyGlass$);
      sim.person.press(finger);
      return firstValueFrom(verdicts$.pipe(skip(earlier))).finally(() => sim.person.lift());
    };

    expect(await visit('ann', 0)).to.deep.include({ type: 'matched', slot: 0, person: ANN });
    const removal = await cli.run(`people remove Ann ${PEOPLE} ${port}`);
    expect(removal).to.include({ status: 0, stdout: 'Removed Ann.\n' });
    expect(removal.stderr).to.include('until its next sync');
    expect(await visit('ann', 1)).to.eql({ type: 'no-match', unknownSlot: 0 });
    expect(await visit('zoe', 2)).to.deep.include({ person: ZOE });
    expect(await watch.stop()).to.include({ status: 0 });
  });

  it('creates no file for other commands, nor for an enrolment that it refuses', async () => {
    const lines = ['people list', 'people remove Ann', 'people sync --sim', 'identify --sim', 'watch --sim'];
    await Promise.all([
      ...lines.map((line) => cli.refusal(`${line} ${PEOPLE}`, 'invalid-file')),
      cli.refusal(`enroll --sim ${PEOPLE}`, 'invalid-argument'),
      cli.refusal(`enroll --sim --name ${'x'.repeat(101)} ${PEOPLE}`, 'invalid-argument'),
      cli.refusal('enroll --sim --name Ann', 'invalid-argument'),
    ]);
    expect(readdirSync(cli.path())).to.eql([]);
  });

  it('enrolls nobody into a damaged file', async () => {
    writeFileSync(cli.path('people.json'), FIXTURE.slice(0, 99));
    expect(await cli.refusal(`enroll --name Dan ${KEPT}`, 'invalid-file')).to.include('people.json');
    expect(readFileSync(cli.path('people.json'), 'utf8')).to.equal(FIXTURE.slice(0, 99));
  });

  it('keeps control characters in a name, and never prints them', async () => {
    const name = 'Eve\x1b[2J\n\x9b\u202e';
    const flags = KEPT.split(' ');
    const enrolment = await cli.run(['enroll', '--name', name, '--label', name, ...flags]);
    const others = await Promise.all(
      ['people list', 'list', 'identify', 'identify --json'].map((line) => cli.run(`${line} ${KEPT}`)),
    );
    for (const { stdout } of [enrolment, ...others]) {
      expect(stdout).to.include('Eve\\u001b[2J');
      expect(stdout).not.to.match(/[^ -~\n]/);
    }
    expect(others.at(-1).last).to.nested.include({ 'person.name': name.replace('\n', ' ') });
  });

  it('deletes the ranges that list prints', async () => {
    const slots = [0, 1, 2, 5, 6, 9];
    const { sim, port } = await cli.module({ enrolled: Object.fromEntries(slots.map((slot) => [slot, `f${slot}`])) });
    const [, printed] = (await cli.run(`list ${port}`)).stdout.trim().split(': ');
    expect(await cli.json(`delete ${printed} ${port}`)).to.eql({ type: 'deleted', count: slots.length });
    expect(sim.library.size).to.equal(0);
    expect(slotList([runs(slots)])).to.eql(slots);
    for (const bad of ['', ',', '3-1', '1-', '1-2-3', '0-65536']) expect(() => slotList([bad])).to.throw();
  });
});
