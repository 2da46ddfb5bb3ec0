import * as E from '#either';
import { openCsv, rowsOf, type ListOptions, type Row } from '../../integrations/members/read.js';
import { formatList as formatInSteps } from '../../integrations/members/write.js';
import { atOnce } from '../../lib/people/steps.js';
import type { SensorError } from '../../lib/index.js';
import { refused } from '../formats/samples.js';

export const LISTS = [
  `name,id,groups,from,until,suspended,email
Jürgen Müller,0a1b2c3d4e5f60718293a4b5,"staff, cleaners",2026-03-01,2027-01-31 18:00,no,j@example.com
"O'Brien, Zoë ""Z""",,none,,2027-01-31T18:00:00+01:00,yes,
`,
  'Chess club;;\n;;\nName;Until;Suspended\nAnn;31.01.2027;WAHR\n;;\nBo;1.2.27;FALSCH\n',
  'sep=|\nNAME|From\nAnn|Jan 31, 2027 6:00 PM\nBo|46418\n',
];

/** Ways to write a date, and what each means. */
export const DATES = {
  '2027-01-31': '2027-01-31',
  '2027/1/31': '2027-01-31',
  '2027. 01. 31.': '2027-01-31',
  '2027年1月31日': '2027-01-31',
  '2027–01–31': '2027-01-31',
  '20270131': '2027-01-31',
  '31.01.2027': '2027-01-31',
  '31/1/27': '2027-01-31',
  '31/1/99': '1999-01-31',
  '31.01.2027 г.': '2027-01-31',
  '31.01.2027 r.': '2027-01-31',
  '1/31/2027': '2027-01-31',
  '5/5/2027': '2027-05-05',
  '29.2.2028': '2028-02-29',
  '31 Jan 2027': '2027-01-31',
  'Jan 31, 2027': '2027-01-31',
  '31-Jan-27': '2027-01-31',
  'Sept. 1st, 2027': '2027-09-01',
  'Sunday, January 31, 2027': '2027-01-31',
  '1. März 2027': '2027-03-01',
  '01. Mrz 27': '2027-03-01',
  '1er août 2027': '2027-08-01',
  '31 de enero de 2027': '2027-01-31',
  '46418': '2027-01-31',
  '46418.75': '2027-01-31 18:00',
  '46418,3333333333': '2027-01-31 08:00',
  '2027-01-31 00:00': '2027-01-31 00:00',
  '2027-01-31T18:00:00': '2027-01-31 18:00',
  '2027-01-31 18:00:30.000': '2027-01-31 18:00:30',
  '2027-01-31 24:00': '2027-01-31 24:00',
  '31.1.2027 18.00': '2027-01-31 18:00',
  '31.1.2027 8.05.30': '2027-01-31 08:05:30',
  '31.01.2027, 8:05': '2027-01-31 08:05',
  '1/31/2027 6:00\u202FPM': '2027-01-31 18:00',
  '1/31/2027 12:30:00 AM': '2027-01-31 00:30',
  '31/1/2027 12:30 p. m.': '2027-01-31 12:30',
  'Jan 31, 2027 at 6pm': '2027-01-31 18:00',
  '2027-01-31T18:00+01:00': '2027-01-31T18:00+01:00',
  '2027-01-31T00:00:00.000Z': '2027-01-31T00:00:00.000Z',
  '2027-01-31 18:00:00-05': '2027-01-31T18:00:00-05:00',
  '2027-01-31 18:00 UTC': '2027-01-31T18:00Z',
};

/** A row with the default for whatever it lacks. */
export const listed = ({ name, id = 'a', groups = [], from = null, until = null, suspended = false }: Row) => ({
  name,
  id,
  groups,
  from,
  until,
  suspended,
});

/** The people in a list of CSV, and how it was read. */
export function readList(file: Uint8Array | string, options: ListOptions = {}) {
  const list = atOnce(openCsv(file, options));
  const { people, faults } = atOnce(rowsOf(list, options));
  faults.refuse();
  const { ignoredColumns, encoding } = list.reading;
  return { people, ignoredColumns, ...(encoding && { encoding }) };
}

export const formatList = (...given: Parameters<typeof formatInSteps>) => atOnce(formatInSteps(...given));

/** The message and the hint with which a list is refused. */
export function refusalOf(file: Uint8Array | string, options: Parameters<typeof readList>[1] = {}): string {
  const result = E.tryCatch(
    () => readList(file, options),
    (error) => error as SensorError,
  );
  return `${refused(result)} ${E.isLeft(result) ? result.left.hint : ''}`;
}
