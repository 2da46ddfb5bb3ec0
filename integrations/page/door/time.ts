import { formatTime, hostZone, instantOf } from '../../../lib/door/for-adapters.js';

/** Some browsers still list these by their former names. */
const RENAMED = new Map([
  ['Africa/Asmera', 'Africa/Asmara'],
  ['America/Coral_Harbour', 'America/Atikokan'],
  ['America/Godthab', 'America/Nuuk'],
  ['Asia/Calcutta', 'Asia/Kolkata'],
  ['Asia/Katmandu', 'Asia/Kathmandu'],
  ['Asia/Rangoon', 'Asia/Yangon'],
  ['Asia/Saigon', 'Asia/Ho_Chi_Minh'],
  ['Atlantic/Faeroe', 'Atlantic/Faroe'],
  ['Europe/Kiev', 'Europe/Kyiv'],
  ['Pacific/Enderbury', 'Pacific/Kanton'],
  ['Pacific/Ponape', 'Pacific/Pohnpei'],
  ['Pacific/Truk', 'Pacific/Chuuk'],
]);

export function presentName(zone: string): string {
  return RENAMED.get(zone) ?? zone;
}

export function showZone(zone: string): string {
  return presentName(zone).replaceAll('_', ' ');
}

/** This browser's. */
export const localZone = presentName(hostZone());

/** The value of a date or time field that is only partly filled in. */
export const PARTIAL = '?';

/** Why nobody means this date, if so. A date field takes a year of 27 as it is typed. */
export function dateFault(when: string): string | undefined {
  if (when.includes(PARTIAL)) return 'A date or a time is only partly filled in.';
  const year = parseInt(when);
  return year < 1900 || year > 9999
    ? `Write the year with four digits, as in 2027. This is the year ${year}.`
    : undefined;
}

/** The date, and the time if it has one, of a rule's `from` or `until` on the site's wall clock. */
export function partsOf(when: string | null, zone: string): readonly [date: string, time: string] {
  const [date = '', time = ''] = (when?.includes('T') ? formatTime(Date.parse(when), zone) : (when ?? '')).split(' ');
  return [date, time.slice(0, 5)];
}

export function isPast(when: string, edge: 'start' | 'end', zone: string): boolean {
  return instantOf(when, edge, zone) <= Date.now();
}

const DATE = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });
const DAY = new Intl.DateTimeFormat('en-GB', { dateStyle: 'full', timeZone: 'UTC' });

/** As in "31 Jan 2027 18:00". */
export function showWhen(when: string, zone: string): string {
  const [date, time] = partsOf(when, zone);
  return `${dateFault(date) ? date : DATE.format(new Date(date))} ${time}`.trim();
}

/** The day in words and the time with its seconds, on the site's wall clock. */
export function showInstant(instant: string, zone: string): readonly [day: string, time: string] {
  const [date = '', time = ''] = formatTime(Date.parse(instant), zone).split(' ');
  return [DAY.format(new Date(date)), time];
}
