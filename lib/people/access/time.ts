// Dates, time zones and wall clocks. A wall clock is a local time, in milliseconds as if it were UTC.

import { quote, SensorError } from '../../protocol/error.js';

export const DAY_MS = 86_400_000;
const WHEN = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d?)(:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;

/** A date, a time on the wall clock, or an instant. */
export interface When {
  /** In its usual spelling. */
  readonly text: string;
  readonly kind: 'date' | 'wall-clock' | 'instant';
  readonly start: number;
  /** The same as `start`, except that a date lasts its whole day. */
  readonly end: number;
}

export function parseWhen(given: string): When {
  const [, day = '', hour, rest = ':00', offset] = WHEN.exec(given.trim()) ?? [];
  const time = `${(hour ?? '0').padStart(2, '0')}${rest}`;
  const iso = `${day}T${time}${offset?.toUpperCase() ?? 'Z'}`;
  const start = Date.parse(iso);
  // The 30th of February would pass for a day in March.
  if (Number.isNaN(start) || new Date(day).getUTCDate() !== Number(day.slice(8))) {
    throw new SensorError('invalid-argument', `${quote(given)} is no date.`, {
      hint: 'Write it as 2027-01-31, as "2027-01-31 18:00", or as a full ISO time with its offset.',
    });
  }
  if (hour === undefined) return { text: day, kind: 'date', start, end: start + DAY_MS };
  if (offset !== undefined) return { text: iso, kind: 'instant', start, end: start };
  return { text: `${day} ${time.replace(/(?<=:..):00$/, '')}`, kind: 'wall-clock', start, end: start };
}

export function hostZone(): string {
  // A host whose TZ names no zone gives none.
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions() as { timeZone?: string };
  return timeZone !== undefined && isZone(timeZone) ? timeZone : 'UTC';
}

/** Making one takes fifty times as long as using it. */
let latest: { readonly zone: string; readonly format: Intl.DateTimeFormat } | undefined;

function formatIn(zone: string): Intl.DateTimeFormat {
  if (latest?.zone !== zone)
    latest = { zone, format: new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' }) };
  return latest.format;
}

/** Whether this host knows the zone. */
export function isZone(zone: string): boolean {
  try {
    formatIn(zone);
    return true;
  } catch {
    return false;
  }
}

/** With its capitals put right. `Intl` would also swap some names for older ones. */
export function zoneNamed(name: string): string {
  if (name.length > 64 || !isZone(name)) {
    throw new SensorError('invalid-argument', `This host knows no time zone ${quote(name)}.`, {
      hint: 'Give a name such as Europe/Berlin or America/New_York.',
    });
  }
  const { timeZone } = formatIn(name).resolvedOptions();
  return timeZone.toLowerCase() === name.toLowerCase() ? timeZone : name;
}

function offsetAt(instant: number, zone: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(formatIn(zone).format(instant)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
}

export function wallClockAt(instant: number, zone: string): number {
  return instant + offsetAt(instant, zone);
}

/** When a wall clock shows a time: once, or around a change of the clocks twice or never. */
export function instantsOf(wallClock: number, zone: string): number[] {
  const [before, after] = [offsetAt(wallClock - DAY_MS, zone), offsetAt(wallClock + DAY_MS, zone)];
  if (before === after) return [wallClock - before];
  return [wallClock - before, wallClock - after].filter((instant) => wallClockAt(instant, zone) === wallClock);
}

/** A time that comes twice is the first, and one that is skipped is as late as if the clocks had not changed. */
export function instantOf(text: string, edge: 'start' | 'end', zone: string): number {
  const when = parseWhen(text);
  const time = when[edge];
  return when.kind === 'instant' ? time : (instantsOf(time, zone)[0] ?? time - offsetAt(time - DAY_MS, zone));
}

/** As in `2027-01-31 18:00:05`. */
export function formatTime(instant: number, zone: string): string {
  return new Date(wallClockAt(instant, zone)).toISOString().slice(0, 19).replace('T', ' ');
}
