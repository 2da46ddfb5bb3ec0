// Weekly hours, as in "Mon-Fri 18:00-22:00; Sat,Sun 10:00-14:00".

import { quote, SensorError } from '../../protocol/error.js';

export const ALWAYS = 'always';
export const DAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
export const DAY_MINUTES = 24 * 60;
const WEEK_MINUTES = 7 * DAY_MINUTES;
const LONGEST = 1000;

/** The same stretch of time on some days. */
export interface Period {
  /** Monday is 0. */
  readonly days: readonly number[];
  /** In minutes from midnight. */
  readonly start: number;
  /** The first minute that is outside. It is over a day's minutes if the period runs past midnight. */
  readonly end: number;
}

/** A set of minutes of the week: one bit for each, from Monday's midnight. */
export type Week = bigint;

export const WHOLE_WEEK: Week = (1n << BigInt(WEEK_MINUTES)) - 1n;

export function parseHours(text: string): Period[] {
  if (text.length > LONGEST) refuse(`Hours have at most ${LONGEST} characters.`);
  if (text.trim().toLowerCase() === ALWAYS) return parseHours('Mon-Sun');
  const periods = text
    .replace(/\s+/g, ' ')
    .replace(/ ?[\p{Pd}−] ?/gu, '-')
    .split(';')
    .flatMap(periodsIn);
  return periods.length > 0 ? periods : refuse('The hours name no day and no time.');
}

function periodsIn(part: string): Period[] {
  const words = part.split(/[ ,]+/).filter(Boolean);
  if (words.length === 0) return [];
  const firstTime = words.findIndex((word) => /^\d/.test(word));
  const [named, times] = firstTime < 0 ? [words, ['0:00-24:00']] : [words.slice(0, firstTime), words.slice(firstTime)];
  const day = times.find((word) => DAYS.some((name) => name.toLowerCase().startsWith(word.slice(0, 2).toLowerCase())));
  if (day !== undefined)
    refuse(`${quote(day)} follows a time. Put days before their times, and a semicolon before the next days.`);
  const days = named.length > 0 ? [...new Set(named.flatMap(daysIn))] : [...DAYS.keys()];
  return times.map((range) => ({ days, ...timesIn(range) }));
}

function daysIn(range: string): number[] {
  const ends = range
    .toLowerCase()
    .split('-')
    .map((word) => DAYS.findIndex((day) => word.length > 1 && day.toLowerCase().startsWith(word)));
  const [first = -1, last = first] = ends;
  if (ends.length > 2 || ends.includes(-1)) refuse(`${quote(range)} is no day, nor a range of days.`);
  return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, i) => (first + i) % 7);
}

/** The minutes must be written, since "9-5" would open the door all night. */
function timesIn(range: string): Omit<Period, 'days'> {
  const [h1, m1, h2, m2] = /^(\d\d?):([0-5]\d)-(\d\d?):([0-5]\d)$/.exec(range)?.slice(1) ?? [];
  const [start, end] = [60 * Number(h1) + Number(m1), 60 * Number(h2) + Number(m2)];
  if (!(start < DAY_MINUTES && end <= DAY_MINUTES)) refuse(`${quote(range)} is no range of times.`);
  if (start === end) refuse(`${quote(range)} could mean no time or all day.`);
  return { start, end: end < start ? end + DAY_MINUTES : end };
}

export function weekOf(hours: string): Week {
  let week = 0n;
  for (const { days, start, end } of parseHours(hours))
    for (const day of days) week |= ((1n << BigInt(end - start)) - 1n) << BigInt(day * DAY_MINUTES + start);
  // Sunday night ends on Monday.
  return (week | (week >> BigInt(WEEK_MINUTES))) & WHOLE_WEEK;
}

/** `wallClock` is a local time, in milliseconds as if it were UTC. */
export function includes(week: Week, wallClock: number): boolean {
  const date = new Date(wallClock);
  const minute = ((date.getUTCDay() + 6) % 7) * DAY_MINUTES + 60 * date.getUTCHours() + date.getUTCMinutes();
  return ((week >> BigInt(minute)) & 1n) === 1n;
}

function refuse(message: string): never {
  throw new SensorError('invalid-argument', message, {
    hint: 'Write hours as "Mon-Fri 18:00-22:00; Sat,Sun 10:00-14:00", or as "always".',
  });
}
