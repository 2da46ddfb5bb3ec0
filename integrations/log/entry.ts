import * as t from 'io-ts';
import type { Change, DoorEvent } from '../../lib/door/index.js';
import type { Person } from '../../lib/people/index.js';

/** One line of the log. The fields after `what` are those of the event. */
export interface Entry extends Partial<Omit<Change, 'type'>> {
  readonly id: string;
  readonly time: string;
  readonly door: string;
  readonly what: 'matched' | 'no-match' | 'unlock' | 'change' | 'problem' | 'start';
  readonly person?: Person;
  readonly score?: number;
  readonly unknownSlot?: number;
  readonly code?: string;
  readonly message?: string;
}

/** Gives nothing for an event that is not logged. */
export function entryOf(door: string, event: DoorEvent): Entry | undefined {
  const { id, time } = event;
  const head = { id, time, door };
  switch (event.type) {
    case 'matched': {
      const { slot, score } = event;
      return { ...head, what: 'matched', ...('person' in event && { person: event.person }), slot, score };
    }
    case 'no-match':
      return { ...head, what: 'no-match', unknownSlot: event.unknownSlot, code: event.error?.code };
    case 'offline':
      return { ...head, what: 'problem', code: 'disconnected', message: 'The module is gone.' };
    case 'start':
    case 'unlock':
    case 'change':
    case 'problem': {
      // The leader logs its changes, once for all doors.
      if ('by' in event && event.by === 'leader') return undefined;
      const { type, ...details } = event;
      return { ...head, what: type, ...details };
    }
    default:
      return undefined;
  }
}

const Head = t.type({ id: t.string, time: t.string, what: t.string });
const Named = t.type({ id: t.string, name: t.string });
const Plain = t.union([t.string, t.number, t.boolean, t.null, t.array(t.string)]);
const MAX_ENTRY_LENGTH = 16_384;

/** An entry that another door has sent, as that door's. Gives nothing for what is no entry. */
export function foreignEntry(door: string, value: unknown): Entry | undefined {
  if (
    !Head.is(value) ||
    !/^[\w-]{1,64}$/.test(value.id) ||
    !/^\d{4}-/.test(value.time) ||
    Number.isNaN(Date.parse(value.time))
  )
    return undefined;
  const { person } = value as { person?: unknown };
  const fields = Object.entries(value).filter(([key, field]) => key !== 'type' && key !== 'person' && Plain.is(field));
  const entry = {
    ...Object.fromEntries(fields),
    door,
    ...(Named.is(person) && { person: { id: person.id, name: person.name } }),
  };
  return JSON.stringify(entry).length <= MAX_ENTRY_LENGTH ? (entry as Entry) : undefined;
}

/** What happened, in a sentence. */
export function describe(entry: Entry): string {
  const { person, slot, by = '', label = '', previous = '' } = entry;
  const who = person?.name ?? `slot ${slot ?? ''}`;
  const finger = label === '' ? '' : ` (${label})`;
  switch (entry.what) {
    case 'matched':
      return `Matched ${who}.`;
    case 'no-match':
      return 'No match.';
    case 'unlock':
      return `Unlocked, by ${by}.`;
    case 'start':
      return 'The door started.';
    case 'change':
      if (entry.change === 'added') return `Added ${who}, by ${by}.`;
      if (entry.change === 'renamed') return `Renamed ${previous} to ${who}, by ${by}.`;
      if (entry.change === 'finger-removed') return `Removed a finger of ${who}${finger}, by ${by}.`;
      return `${entry.change === 'removed' ? 'Removed' : 'Enrolled'} ${who}${finger}, by ${by}.`;
    default:
      return entry.message ?? entry.what;
  }
}

/** As in `2027-01-31 18:00:05`, on this host's clock. */
export function localTime(time: string | number): string {
  const date = new Date(time);
  const wallClock = new Date(date.getTime() - 60_000 * date.getTimezoneOffset());
  return wallClock.toISOString().slice(0, 19).replace('T', ' ');
}
