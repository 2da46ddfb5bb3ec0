import { invalid } from '../../lib/door/for-adapters.js';

const WHEN = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;

/** The instant of a date or a time, on this host's clock unless it has an offset. As an `end`, a date includes its day. */
export function instantOf(text: string, edge: 'start' | 'end'): number {
  const [, day = '', hour, rest = ':00', offset = ''] = WHEN.exec(text.trim()) ?? [];
  const date = new Date(
    `${day}T${(hour ?? (edge === 'end' ? '24' : '0')).padStart(2, '0')}${rest}${offset.toUpperCase()}`,
  );
  // The 30th of February would pass for a day in March.
  if (!Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day)) return date.getTime();
  throw invalid(
    `${JSON.stringify(text.slice(0, 40))} is no date.`,
    'Write it as 2027-01-31, as "2027-01-31 18:00", or as a full ISO time with its offset.',
  );
}
