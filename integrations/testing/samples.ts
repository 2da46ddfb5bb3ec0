// What the checks put into a store.

import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';
import type { Finger, Member, SiteRules } from '../../lib/people/index.js';

/** A time in milliseconds, which does not fit in 32 bits. */
export const STAMP = 1_798_761_600_001;

export const PERSON_RULES: Member['accessRules'] = {
  groups: ['default', 'cleaners'],
  from: null,
  until: '2027-06-30',
  suspended: true,
  stamps: { groups: STAMP, from: STAMP, until: STAMP, suspended: STAMP },
};

export const SITE_RULES: SiteRules = {
  timeZone: 'Europe/Berlin',
  stamps: { timeZone: STAMP },
  changedAt: STAMP,
  groups: [
    { name: 'cleaners', doors: ['front'], hours: 'Mon-Fri 18:00-22:00', stamps: { doors: STAMP, hours: STAMP } },
    { name: 'guests', doors: 'all', removed: true, stamps: { doors: STAMP, removed: STAMP } },
  ],
};

export function newId(): string {
  return bytesToHex(randomBytes(12));
}

export function newPerson(name: string): Member {
  return { id: newId(), name, fingers: [] };
}

/** Its template is no other's, has every byte value, and begins and ends with zeros. */
export function newFinger(size = 512): Finger {
  const template = new Uint8Array(size).map((_, i) => (i < size - 16 ? i : 0));
  template.set(randomBytes(16), 256);
  const id = newId();
  return { id, label: `thumb ${id}`, template, copies: [bytesToHex(randomBytes(32))] };
}
