// Which people a list shows, and in what order.

import { formatTime, looseKeyOf } from '../../../lib/door/for-adapters.js';
import type { Member } from '../door/live.js';
import { isPast, partsOf } from '../door/time.js';

const SOON_MS = 30 * 86_400_000;
/** Unicode does not take these apart into a letter and an accent. */
const LETTERS: Readonly<Record<string, string>> = { Ø: 'O', Ł: 'L', Đ: 'D', Ð: 'D', Þ: 'TH', Æ: 'AE', Œ: 'OE', Ħ: 'H' };
const collator = new Intl.Collator(undefined, { numeric: true });

export const NEEDS = [
  ['', 'Everyone'],
  ['no-finger', 'No finger yet'],
  ['suspended', 'Suspended'],
  ['ending', 'Ending soon'],
] as const;

export function byName(a: Pick<Member, 'name'>, b: Pick<Member, 'name'>): number {
  return collator.compare(a.name, b.name);
}

/** A text as someone would type it in a hurry: with no case, accents or apostrophes. */
export function plain(text: string): string {
  return looseKeyOf(text)
    .normalize('NFKD')
    .toUpperCase()
    .replace(/['\p{M}]/gu, '')
    .replace(/[^ -~]/g, (letter) => LETTERS[letter] ?? letter);
}

/** Those who have every word in their name, number or groups. */
export function search(people: readonly Member[], query: string): readonly Member[] {
  const words = plain(query).split(' ').filter(Boolean);
  if (words.length === 0) return people;
  return people.filter(({ name, number = '', groups }) => {
    // Nearly everyone is in `default`, which has too many letters of too many names. So it counts only whole.
    const text = plain([name, number, ...groups.filter((group) => group !== 'default')].join(' '));
    return words.every((word) => text.includes(word) || (word === 'DEFAULT' && groups.includes('default')));
  });
}

export function needing(people: readonly Member[], need: string, zone: string): readonly Member[] {
  if (need === 'no-finger') return people.filter(({ fingers }) => fingers.length === 0);
  if (need === 'suspended') return people.filter(({ suspended }) => suspended);
  if (need !== 'ending') return people;
  const soon = formatTime(Date.now() + SOON_MS, zone);
  return people.filter(({ until }) => until !== null && partsOf(until, zone)[0] <= soon && !isPast(until, 'end', zone));
}
