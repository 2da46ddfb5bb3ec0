import { expect } from 'chai';
import { DATES, refusalOf, readList } from './list-samples.js';

const listOf = (...dates: string[]) => ['name;until', ...dates.map((date) => `Ann;${date}`)].join('\n');
const untils = (file: string, options = {}) => readList(file, options).people.map(({ until }) => until);

describe("a member list's dates", () => {
  for (const [written, meant] of Object.entries(DATES)) {
    it(`reads ${written}`, () => {
      expect(untils(listOf(written))).to.eql([meant]);
    });
  }

  for (const written of [
    ...['2027-02-29', '2027-13-01', '31/31/2027', '0/1/2027', '31/1/202', '31 Jan', 'Jan 2027', '1 jui 2027', '2027'],
    ...['12345', 'soon', '########', 'before 31 Jan 2027', '>2027-01-31', '18:00', '2027-01-31 18', '2027-01-31 24:01'],
    ...['2027-01-31 18:60', '2027-01-31 13:00 PM', '2027-01-31 08:00-12:00', '2027-02-30T18:00:00Z'],
  ]) {
    it(`refuses ${written}`, () => {
      expect(refusalOf(listOf(written))).to.include(`Line 2: "${written}" under "until" is no date.`);
    });
  }

  it('lets one date settle the order for all, in either column', () => {
    expect(untils(listOf('1/2/2027', '13/2/2027'))).to.eql(['2027-02-01', '2027-02-13']);
    expect(untils('name,from,until\nAnn,1/13/2027,3/2/2027')).to.eql(['2027-03-02']);
  });

  it('asks for the order if nothing settles it', () => {
    const file = listOf('31 Jan 2027', '2027-01-31', '1/2/2027');
    expect(refusalOf(file)).to.match(/^Line 4: "1\/2\/2027" could be 2027-02-01 or 2027-01-02.*`dates`/);
    expect(untils(file, { dates: 'dmy' })).to.eql(['2027-01-31', '2027-01-31', '2027-02-01']);
    expect(untils(file, { dates: 'mdy' })).to.eql(['2027-01-31', '2027-01-31', '2027-01-02']);
  });

  it('asks for the order if a short year could come first', () => {
    expect(refusalOf(listOf('2027-02-28', '27-01-31'))).to.match(/^Line 3: the year of "27-01-31" could .*`dates`/);
    expect(untils(listOf('31-01-27'), { dates: 'dmy' })).to.eql(['2027-01-31']);
    expect(untils(listOf('31-01-35'))).to.eql(['2035-01-31']);
  });

  it('refuses a file that contradicts itself or `dates`', () => {
    expect(refusalOf(listOf('13/1/2027', '1/13/2027'))).to.match(/^Line 3: .* month first, but .* line 2 /);
    expect(refusalOf(listOf('13/1/2027'), { dates: 'mdy' })).to.match(/^Line 2: .* month first.*`dates`/);
  });

  it('drops 00:00:00 only if a column has no other time', () => {
    const padded = ['2027-01-31 00:00:00', '1/30/2027 12:00:00 AM'];
    expect(untils(listOf(...padded, ''))).to.eql(['2027-01-31', '2027-01-30', null]);
    expect(untils(listOf(padded[0], '2027-01-30 18:00:00'))).to.eql(['2027-01-31 00:00', '2027-01-30 18:00']);
    expect(untils(`name,from,until\nAnn,2027-01-01 08:00:00,${padded[0]}`)).to.eql(['2027-01-31']);
  });
});
