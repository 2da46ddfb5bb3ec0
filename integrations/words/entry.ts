import type { Entry } from '../../lib/door/for-adapters.js';
import { whyRetry } from '../../lib/prompts.js';
import { describeGroup, describeRules, whyDenied } from './rules.js';

/** The door knows what its command did, and not what the bolt did. */
const LOCKS = new Map<unknown, string>([
  ['done', 'The unlock command ran.'],
  ['failed', 'The unlock command failed.'],
  ['busy', 'The unlock command was running already.'],
  ['late', 'It was too late to run the unlock command.'],
  ['stuck', 'The unlock command did not end.'],
] satisfies [Entry['lock'], string][]);

/** A sentence, or nothing while the outcome is not known. */
export function describeLock({ lock }: Entry): string {
  return LOCKS.get(lock) ?? '';
}

/** What happened, in a sentence. */
export function describe(entry: Entry): string {
  const { by = '', reason = '', follower = '' } = entry;
  switch (entry.what) {
    case 'matched':
      return `Matched ${whoIn(entry)}. ${describeLock(entry)}`.trimEnd();
    case 'no-match':
      return 'No match.';
    case 'denied':
      return `Denied ${whoIn(entry)}: ${whyDenied(reason)}.`;
    case 'unlock':
      return `Asked to unlock, by ${by}. ${describeLock(entry)}`.trimEnd();
    case 'unreadable':
      return describeUnreadable(entry);
    case 'follower-offline':
      return `Door ${follower} is offline.`;
    case 'follower-online':
      return `Door ${follower} is back.`;
    case 'start':
      return 'The door started.';
    case 'change':
      return `${changeIn(entry)}, by ${by}.`;
    default:
      return entry.message ?? entry.what;
  }
}

function describeUnreadable({ count = 1, time, last = time, why = 'unreadable' }: Entry): string {
  if (count === 1) return `A press could not be read. ${whyRetry(why)}`;
  const minutes = Math.max(1, Math.ceil((Date.parse(last) - Date.parse(time)) / 60_000));
  return `${count} presses within ${minutes} min could not be read. ${whyRetry(why)}`;
}

function whoIn({ person, slot }: Entry): string {
  return person?.name ?? `slot ${slot ?? ''}`;
}

function changeIn(entry: Entry): string {
  const { label = '', previous = '', group = '', timeZone = '' } = entry;
  const details = label || describeRules(entry);
  const who = details === '' ? whoIn(entry) : `${whoIn(entry)} (${details})`;
  switch (entry.change) {
    case 'added':
      return `Added ${who}`;
    case 'enrolled':
      return `Enrolled ${who}`;
    case 'renamed':
      return `Renamed ${previous} to ${who}`;
    case 'removed':
      return `Removed ${who}`;
    case 'finger-removed':
      return `Removed a finger of ${who}`;
    case 'group-set':
      return `Set the group ${group} (${describeGroup(entry)})`;
    case 'group-removed':
      return `Removed the group ${group}`;
    case 'time-zone':
      return `Set the time zone to ${timeZone}`;
    default:
      return `Changed ${who}`;
  }
}
