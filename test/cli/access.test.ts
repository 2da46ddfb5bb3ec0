import { expect } from 'chai';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { until } from '../mqtt/mosquitto.js';
import { useDoor } from './door.js';

const LIST = 'Our members\r\n\r\nName;Groups;Until;Suspended;Phone\r\nZo\xeb;cleaners;31.01.2099;;1\r\nAnn;;;ja;2\r\n';

describe('access on the command line', () => {
  const { cli, furnish, open } = useDoor();
  const env = { R301T_PEOPLE: 'p.json', TZ: 'Asia/Tokyo' };
  const json = (line: string | string[], status = 0) => cli.json(line, status, { env });

  it('goes by numbers and ids, and acts on leavers, through a door', async () => {
    await open();
    const send = (csv: string, flags = '') => {
      writeFileSync(cli.path('m.csv'), csv);
      return cli.run(`people import m.csv ${flags}`.trim(), { env });
    };
    await send('Number,Name\n7,Ann\n8,Bob');
    const refused = await send('Number,Name,Status\n7,Anne,current');
    expect([refused.status, refused.stderr.includes('--column active="Status"')]).to.eql([2, true]);
    const taken = await send('Number,Name,Status\n7,Anne,current', '--column active=Status --missing suspend');
    expect([taken.status, /Bob/.test(taken.stderr)]).to.eql([0, true]);
    expect(await json('people check number:8 --door front', 1)).to.include({ reason: 'suspended' });

    const { person } = await json('people set number:7 --number 70');
    expect(person).to.include({ name: 'Anne', number: '70' });
    expect((await json(`people remove id:${person.id}`)).person).to.include({ name: 'Anne' });
    expect(await json(`people remove id:${person.id}`, 2)).to.include({ code: 'unknown-person' });
  });

  for (const running of [false, true]) {
    it(`sets up a workshop from a spreadsheet, ${running ? 'through a door on UTC' : 'alone'}`, async () => {
      await (running ? open() : furnish());
      const extras = running ? { pending: [] } : {};
      const group = { name: 'cleaners', doors: 'all', hours: 'Mon-Fri 18:00-22:00' };
      expect(await json(['groups', 'set', 'cleaners', '--hours', group.hours])).to.eql({
        type: 'group',
        ...group,
        ...extras,
      });
      writeFileSync(cli.path('m.csv'), LIST, 'latin1');
      expect((await cli.run('people import m.csv --dry-run', { env })).stdout)
        .to.include('Add Zoë: in cleaners, until 2099-01-31.')
        .and.include('Phone');
      expect(await json('people import m.csv')).to.deep.include({ added: 1, changed: 1, unchanged: 0, ...extras });

      const answers = await Promise.all([
        json('people time-zone'),
        json('people check Zoë --door back --at 2027-01-04T09:00Z'),
        json('people check Zoë --door front --at 2027-01-04T18:00Z', 1),
        json('people export out.csv'),
      ]);
      expect(answers).to.eql([
        { type: 'time-zone', timeZone: 'Asia/Tokyo' },
        { type: 'access', granted: true },
        { type: 'access', granted: false, reason: 'hours' },
        { type: 'people-exported', count: 3 },
      ]);
      expect(await json('people import out.csv')).to.include({ added: 0, changed: 0, unchanged: 3 });
    });
  }

  it('denies with exit status 1 by --door, and says when no door has confirmed a rule', async () => {
    const run = (line) => cli.run(`${line} --sim-file s.json --finger ann`, { env });
    expect((await run('groups set lathe --doors lathe')).stderr).to.include('No running door has confirmed');
    await run('enroll --name Ann --groups lathe --slot 9');
    const ended = await Promise.all(['identify', 'identify --door lathe', 'verify 9 --door front'].map(run));
    expect(ended.map(({ status }) => status)).to.eql([1, 0, 1]);
    expect(ended[0].stdout).to.equal('Denied Ann: none of their groups covers this door.\n');
  });

  it('gives the simulated finger of someone who was added first their name', async () => {
    const run = async (line) => (await cli.run(line, { env })).stdout;
    await run('people add Dan --groups none');
    await run('enroll --name Dan --sim-file s.json');
    expect(await run('identify --sim-file s.json --finger Dan')).to.include('Denied Dan');
    expect(await run('people check Dan')).to.include('none of their groups covers all doors');
  });

  it('logs a denial with its reason, and runs no unlock command for it', async () => {
    const door = await open(['--log', 'l.db', '--unlock', 'echo "$R301T_PERSON" >> came']);
    const { person } = await json('people set Ann --suspend');
    expect(await door.press('ann')).to.nested.include({ type: 'no-match', 'denied.reason': 'suspended' });
    expect(await json('people set Ann --resume')).to.nested.include({ 'person.id': person['id'] });
    expect(await door.press('ann')).to.include({ type: 'matched' });
    await until(async () => (await cli.run('log --log l.db')).stdout.includes('The unlock command'));
    await door.stop();
    const { stdout } = await cli.run('log --log l.db --person ann');
    expect(stdout.replace(/^.*front {2}/gm, '').split('\n')).to.eql([
      'Changed Ann (suspended), by command-line.',
      'Denied Ann: they are suspended.',
      'Changed Ann (not suspended), by command-line.',
      'Matched Ann. The unlock command ran.',
      '',
    ]);
    expect(readFileSync(cli.path('came'), 'utf8')).to.equal('Ann\n');
  });

  it('makes no people file for a dry run or a refusal, and never exports over one', async () => {
    writeFileSync(cli.path('m.csv'), 'name,until\nAnn,03/04/2027\n');
    expect(await cli.refusal('people import m.csv', 'invalid-file', { env })).to.include('--dates');
    expect(await json('people import m.csv --dates dmy --dry-run')).to.include({ added: 1 });
    await cli.refusal('people add Ann --groups cooks', 'invalid-argument', { env });
    expect(existsSync(cli.path('p.json'))).to.equal(false);
    await json('people add Ann');
    expect(await cli.refusal('people export p.json --overwrite', 'invalid-file', { env })).to.include(
      'is the people file',
    );
  });
});
