import { expect } from 'chai';
import { strToU8, strFromU8, unzipSync, zipSync } from 'fflate';
import { readFileSync } from 'node:fs';
import { toPromise } from '../../lib/index.js';
import { parseHours } from '../../lib/people/access/hours.js';
import { importPeople$ } from '../../lib/people/index.js';
import { rosterOf } from '../mqtt/rosters.js';
import { listRig } from './rig.js';

const namesOf = (people) => people?.map(({ name }) => name);

describe('a list with numbers', () => {
  async function club(list = 'ID,Name\n17,Ann Adler\n18,John Smith\n19,Cy Cole') {
    const rig = listRig(rosterOf('Ann Adler', 'John Smith', 'Cy Cole', 'The cleaner'));
    await rig.send(list);
    return rig;
  }

  it('renames and suspends the person who has the number, also through `importPeople$`', async () => {
    const { send, store, everyone } = await club();
    expect(await send('ID,Name,Suspended\n0017,Ann Berg,yes')).to.include({ added: 0, changed: 1 });
    await toPromise(importPeople$(store, { people: [{ id: '19', name: 'Cy Day' }] }));
    expect(await everyone()).to.deep.equal(['17 Ann Berg suspended', '18 John Smith', '19 Cy Day', 'The cleaner']);
  });

  for (const written of ['1,201', '1.201', '1\u00a0201', '1201.0', '１２０１', '1.201E+03'])
    it(`finds the number 1201 by ${written}`, async () => {
      const { send } = await club('Number,Name\n1201,Ann Adler');
      expect(await send(`Number;Name\n${written};Ann Berg`)).to.include({ added: 0, changed: 1 });
    });

  it('gives a newcomer with a taken name their number, and never the fingers', async () => {
    const { send, refusal, everyone } = await club();
    const list = 'Number,Name\n1201,John Smith\n1202,John Smith';
    expect(namesOf((await send(list)).toldApart)).to.deep.equal(['John Smith (1201)', 'John Smith (1202)']);
    expect(await send(list)).to.include({ unchanged: 2 });
    expect(await everyone()).to.include.members(['18 John Smith', '1201 John Smith (1201)']);
    expect(await refusal('Name,Until\nJohn Smith,')).to.include('could be "John Smith (1201)"');
    expect(await refusal('Number,Name\n17,Ann Adler\n,Cy Cole')).to.include('already called "Cy Cole"');
    expect(await refusal('Number,Name\n1,The cleaner\n2,The cleaner')).to.include('Several rows could be');
  });

  for (const [what, list] of Object.entries({
    'a row that was deleted': 'ID,Name\n17,John Smith\n18,Cy Cole',
    'the last but one': 'ID,Name\n17,Ann Adler\n18,Cy Cole',
    'a row that was put in': 'ID,Name\n17,Ann Adler\n18,John Smith\n19,New Nena\n20,Cy Cole',
    'another order': 'ID,Name\n17,Cy Cole\n18,John Smith\n19,Ann Adler',
    'new numbers for all': 'ID,Name\nA,Ann Adler\nB,John Smith\nC,Cy Cole',
  }))
    it(`is refused when numbers have moved, by ${what}`, async () => {
      expect(await (await club()).refusal(list)).to.include('Numbers seem to have moved');
    });

  it('takes no plain count of the rows for numbers', async () => {
    const { everyone } = await club('No.,Name\n1,Ann Adler\n2,Cy Cole');
    expect((await everyone())[0]).to.equal('Ann Adler');
  });

  it('lists leavers, acts only on those who have a number, and names one who is back', async () => {
    const { send, refusal, everyone } = await club();
    const list = 'ID,Name\n17,Ann Adler\n18,John Smith';
    expect(namesOf((await send(list)).missing)).to.deep.equal(['Cy Cole', 'The cleaner']);
    expect(namesOf((await send(list, { missing: 'suspend' })).suspended)).to.deep.equal(['Cy Cole']);
    expect(namesOf((await send(`${list}\n19,Cy Cole`)).stillSuspended)).to.deep.equal(['Cy Cole']);
    expect(await refusal('ID,Name\n20,Dee', { missing: 'remove' })).to.include("remove 3 of the roster's 4");
    expect(await send('ID,Name\n20,Dee', { missing: 'remove', dryRun: true })).to.include({ needsYes: true });
    await send('ID,Name\n20,Dee', { missing: 'remove', yes: true });
    expect(await everyone()).to.deep.equal(['The cleaner', '20 Dee']);
  });

  it('is exported with them, and imports unchanged', async () => {
    const { send, requests } = await club('ID,Name\n17,Ann Adler\n007,John Smith\n=1,Cy Cole');
    const { csv } = await toPromise(requests.export());
    expect(
      csv
        .trimEnd()
        .split('\r\n')
        .map((row) => row.split(',').at(-1)),
    ).to.deep.equal(['number', '17', "'007", "'=1", '']);
    expect(await send(csv)).to.include({ unchanged: 4 });
  });
});

describe("a list's columns", () => {
  for (const [list, person] of Object.entries({
    'Name,Email,Expiry\nAnn,a@example.org,2020-11-22': 'Ann 2020-11-22',
    'Full name;Paid until;State\nAnn;22.11.2020;Ohio': 'Ann 2020-11-22',
    'Member #,Name,Expires (YYYY-MM-DD)\n5,Ann,2020-11-22': '5 Ann 2020-11-22',
    'Name,From,To\nAnn,2020-01-01,2020-11-22': 'Ann 2020-11-22',
    'Name,isActive\nAnn,FALSE': 'Ann suspended',
    'Name,Active\nAnn,\nBob,x': 'Ann suspended',
    'email,first_name,last_name,start_date,next_payment_date\na,Ann,Adler,2020-01-01 10:00:00,2091-01-01': 'Ann Adler',
    'Mitgliedsnr.;Name;Vorname;Gültig bis;Aktiv\n5;Adler;Ann;22.11.2020;ja': '5 Ann Adler 2020-11-22',
    'Name,First name\nAnn Adler,Ann': 'Ann Adler',
    'Nom;Prénom;Date de fin;Actif\nAdler;Ann;22/11/2020;non': 'Ann Adler 2020-11-22 suspended',
    'Nº socio;Nombre;Apellidos;Vencimiento\n5;Ana;Ruiz;22/11/2020': '5 Ana Ruiz 2020-11-22',
    'Номер;Фамилия;Имя;Действует до\n5;Орлова;Анна;22.11.2020': '5 Анна Орлова 2020-11-22',
    '会員番号,姓,名,有効期限\n5,山田,花子,2020/11/22': '5 山田花子 2020-11-22',
    'Name\nAnn\n\u200c\n\u00ad': 'Ann',
  }))
    it(`are understood in ${list.split('\n')[0]}`, async () => {
      const { send, everyone } = listRig();
      await send(list);
      expect((await everyone())[0]).to.equal(person);
    });

  const WORKSHOP = 'Name,Paid until,Locker,Expiry\nAnn,2099-01-01,3,2020-11-22';
  it('are asked about if two could be one rule, until each is settled', async () => {
    const { send, refusal, everyone } = listRig();
    expect(await refusal(WORKSHOP))
      .to.include('--column until="Paid until" or --ignore "Paid until"')
      .and.include('--ignore "Expiry"');
    expect(await refusal(WORKSHOP, { columns: { until: 'paid until' } })).to.include('"Expiry"');
    expect(await refusal(WORKSHOP, { columns: { until: 'Paid' } })).to.include('no column "Paid"');
    expect((await send(WORKSHOP, { ignore: ['Paid until'] })).columns).to.deep.equal([
      { title: 'Name', field: 'name' },
      { title: 'Paid until' },
      { title: 'Locker' },
      { title: 'Expiry', field: 'until' },
    ]);
    expect(await everyone()).to.deep.equal(['Ann 2020-11-22']);
  });

  for (const title of ['Status', 'To', 'Cancelled on', 'Renewal due', 'Austrittsdatum', 'Статус', 'Lapsed on $HOME'])
    it(`are asked about if ${title} is not read`, async () => {
      expect(await listRig().refusal(`Name,${title}\nAnn,x`)).to.include(
        title.includes('$') ? `--ignore '${title}'` : `--ignore "${title}"`,
      );
    });

  it('can be named, also that of the names and a status', async () => {
    const { send, everyone } = listRig();
    await send('Who;Status\nAnn;Lapsed\nBob;current', { columns: { name: 'Who', active: 'Status' } });
    expect(await everyone()).to.deep.equal(['Ann suspended', 'Bob']);
  });
});

describe('a list that is refused', () => {
  it('has all its bad rows named, of whatever kind, up to ten', async () => {
    const { refusal } = listRig();
    const rows = ['Ann,soon,,', 'Bob,,nobody,', 'Cy,,,', 'Dee,,,maybe', 'Cy,,,'];
    const lines = (text) => text.match(/Line \d+/g).join();
    expect(lines(await refusal(['name,until,groups,suspended', ...rows].join('\n')))).to.equal(
      'Line 2,Line 3,Line 5,Line 6',
    );
    expect(await refusal(`name,until\n${'Ann,soon\n'.repeat(25)}`)).to.match(/Line 11:[^:]* And 15 more/);
  });

  it('is called JSON if it is', async () => {
    expect(await listRig().refusal('{\n  "list": [\n    { "username": "Ann" }\n  ]\n}')).to.include('The file is JSON');
  });

  it('has hours with commas told to use semicolons', () => {
    expect(() => parseHours('MON 16:00-24:00, TUE 18:00-24:00, SAT, SUN')).to.throw(/"TUE" follows a time.*semicolon/);
  });
});

// LibreOffice made it from members.fods, beside it, with `soffice --convert-to xlsx`.
describe('a workbook', () => {
  const file = readFileSync(`${import.meta.dirname}/fixtures/members.xlsx`);
  const edited = (part: string, edit: (xml: string) => string) => {
    const parts = unzipSync(file);
    const [before, after] = [strFromU8(parts[part]), edit(strFromU8(parts[part]))];
    expect(after).not.to.equal(before);
    return zipSync({ ...parts, [part]: strToU8(after) });
  };
  const SHEET = 'xl/worksheets/sheet1.xml';

  it('is read with its dates and formulas, below its title, and from its first sheet', async () => {
    const { send, everyone, requests } = listRig();
    expect(await send(file)).to.deep.include({ sheet: 'Members', ignoredSheets: ['Former members'] });
    expect(await everyone()).to.deep.equal([
      '17 Ann Adler 2027-01-31',
      '18 Zoë O’Brien 2027-03-01 18:30 suspended',
      '1201 Cy Cole',
    ]);
    expect((await toPromise(requests.people())).people[0].from).to.equal('2026-01-31');
  });

  it('counts its days from 1904 if it says so, and passes over a hidden sheet', async () => {
    const { send, everyone } = listRig();
    await send(edited('xl/workbook.xml', (xml) => xml.replace('date1904="false"', 'date1904="true"')));
    expect((await everyone())[0]).to.equal('17 Ann Adler 2031-02-01');
    const hidden = edited('xl/workbook.xml', (xml) => xml.replace('state="visible"', 'state="hidden"'));
    expect(await send(hidden, { dryRun: true })).to.include({ sheet: 'Former members' });
  });

  for (const [what, edit, words] of [
    [
      'an error in place of an end',
      (xml) => xml.replace(/<c r="E4".*?<\/c>/, '<c r="E4" t="e"><f>NA()</f><v>#N/A</v></c>'),
      'Line 4: "#N/A"',
    ],
    [
      'a formula that was never worked out',
      (xml) => xml.replace(/<c r="E4".*?<\/c>/, '<c r="E4"><f>D4+365</f><v></v></c>'),
      'Line 4: "#UNCALCULATED"',
    ],
    [
      'a cell far out',
      (xml) => xml.replace('</sheetData>', '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'),
      'over 2000000 cells',
    ],
    ['a sheet that unpacks to too much', (xml) => xml + ' '.repeat(2 ** 25), 'over 32 MiB'],
    ['broken XML', (xml) => xml.replace('</c>', '</x>'), 'The workbook cannot be read'],
  ] as const)
    it(`is refused with ${what}`, async () => {
      expect(await listRig().refusal(edited(SHEET, edit))).to.include(words);
    });
});
