import { formatTime, hostZone, instantOf } from '../../../lib/door/for-adapters.js';

export const localZone = hostZone();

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
  return `${DATE.format(new Date(date))} ${time}`.trim();
}

/** The day in words and the time with its seconds, on the site's wall clock. */
export function showInstant(instant: string, zone: string): readonly [day: string, time: string] {
  const [date = '', time = ''] = formatTime(Date.parse(instant), zone).split(' ');
  return [DAY.format(new Date(date)), time];
}
