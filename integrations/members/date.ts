import { isWeekday, monthOf } from './words.js';

const LONGEST = 64;
const DAY_SECONDS = 86_400;
/** Days since the last of 1899 but one, as spreadsheets count them. These are the years 1982 to 2119. */
const SERIAL = /^[3-7]\d{4}(?:[.,]\d+)?$/;
const SERIAL_ZERO = Date.UTC(1899, 11, 30);
const TIME =
  /(?<lead>[\sT])(?<hour>\d\d?)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?<fraction>\.\d+)?)?|(?= ?[ap]))(?: ?(?<half>[ap])\.? ?m\.?)?(?: ?(?<zone>Z|UTC|GMT|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?))?$/i;
/** As in Finland's 31.1.2027 18.00. */
const DOT_IN_TIME = /(?<=\.\d{4} \d\d?(?:\.\d\d)?)\./g;
/** Says nothing about the day: the 31st of January, 31 de enero de 2027, 31.01.2027 r., 2027年1月31日. */
const FILLER = /^(?:st|nd|rd|th|er|of|at|de|um|[rг年月日년월일])$/i;

/** What a cell says. The two days differ if the order of day and month matters, and one is missing if it cannot be. */
export interface Reading {
  readonly dmy: string | undefined;
  readonly mdy: string | undefined;
  /** What follows the day: nothing, ` 18:00`, ` 18:00:30`, ` 00:00:00` if written so, or `T18:00:00+01:00`. */
  readonly time: string;
}

/** Reads one date as people and spreadsheets write it. Gives nothing unless it is a real day and a real time. */
export function readDate(text: string): Reading | undefined {
  if (text.length > LONGEST) return undefined;
  const written = SERIAL.test(text)
    ? fromSerial(text)
    : text.normalize('NFKC').replace(/\s+/g, ' ').replace(DOT_IN_TIME, ':');
  const clock = TIME.exec(written);
  const time = clock?.groups ? timeOf(clock.groups) : '';
  const [dmy, mdy] = daysOf(written.slice(0, clock?.index));
  return time === undefined || (dmy ?? mdy) === undefined ? undefined : { dmy, mdy, time };
}

function fromSerial(text: string): string {
  const seconds = Math.round(Number(text.replace(',', '.')) * DAY_SECONDS);
  const iso = new Date(SERIAL_ZERO + seconds * 1000).toISOString();
  return iso.slice(0, seconds % DAY_SECONDS === 0 ? 10 : 19);
}

function timeOf(parts: Partial<Record<string, string>>): string | undefined {
  const { lead, minute = '00', second, fraction = '', half, zone } = parts;
  const written = Number(parts.hour);
  const isOnTheHour = Number(minute + (second ?? '') + fraction) === 0;
  if (written > (half ? 12 : isOnTheHour ? 24 : 23) || Number(minute) > 59 || Number(second) > 59) return undefined;
  const time = `${two(half ? (written % 12) + (/p/i.test(half) ? 12 : 0) : written)}:${minute}`;
  const seconds = second === undefined ? '' : `:${second}`;
  if (zone === undefined) return ` ${time}${second === '00' && time !== '00:00' ? '' : seconds}`;
  // 08:00-12:00 is a span of hours, and no offset.
  if (lead === ' ' && seconds === '' && zone.startsWith('-')) return undefined;
  return `T${time}${seconds}${fraction}${/\d/.test(zone) ? zone.replace(/^.\d\d$/, '$&:00') : 'Z'}`;
}

/** The day if the day comes before the month, and the day if it comes after. */
function daysOf(text: string): (string | undefined)[] {
  const spaced = text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1 $2 $3');
  const words = (spaced.match(/\d+|\p{L}+|[^\s,./\p{Pd}]/gu) ?? []).filter((word) => !FILLER.test(word));
  if (words.length === 4 && isWeekday(words[0] ?? '')) words.shift();
  if (words.length !== 3) return [];
  const [first = '', second = '', third = ''] = words;
  if (/^\d{4}$/.test(first)) return Array<string | undefined>(2).fill(dayOf(first, second, third));
  const [dmy, mdy] = [dayOf(third, second, first), dayOf(third, first, second)];
  // A month that is named says nothing about the order in dates that are all digits.
  return /\D/.test(first + second) ? [dmy ?? mdy, dmy ?? mdy] : [dmy, mdy];
}

function dayOf(yearText: string, monthText: string, dayText: string): string | undefined {
  if (!/^(?:[1-9]\d)?\d\d$/.test(yearText) || !/^\d\d?$/.test(dayText)) return undefined;
  const year = Number(yearText.padStart(4, Number(yearText) < 70 ? '20' : '19'));
  const month = /^\d\d?$/.test(monthText) ? Number(monthText) : (monthOf(monthText) ?? 0);
  const day = Number(dayText);
  const isReal = new Date(Date.UTC(year, month - 1, day)).getUTCMonth() === month - 1;
  return isReal ? `${year}-${two(month)}-${two(day)}` : undefined;
}

function two(number: number): string {
  return String(number).padStart(2, '0');
}
