// Whom a module holds when it cannot hold everyone. All of it is pure.

import { decider, weeksAt } from './access/decide.js';
import { rulesOf } from './access/rules.js';
import type { Owner } from './owners.js';
import type { Member, Roster } from './roster.js';
import type { Occupant } from './survey.js';

/** How much a door needs someone's fingers. Those who are kept out for now are worth naming in a denial. */
const [NEVER, NOT_NOW, NEEDED] = [0, 1, 2];

export interface Plan {
  /** The roster's own templates that make room. */
  readonly evicted: readonly Occupant[];
  /** What to write, the most needed first. */
  readonly wanted: readonly Owner[];
}

/** `slots` is how many the module may use, and `staying` is what it holds. */
export function planRoom(
  { roster, missing }: { readonly roster: Roster; readonly missing: readonly Owner[] },
  staying: readonly Occupant[],
  { slots, door, at }: { readonly slots: number; readonly door: string; readonly at: number },
): Plan {
  const free = slots - staying.length;
  if (missing.length <= free) return { evicted: [], wanted: missing };
  const [reasonFor, weekIn] = [decider(roster, door, at), weeksAt(roster, door)];
  const needOf = (person: Member): number => {
    if (weekIn(rulesOf(person).groups) === 0n) return NEVER;
    return [undefined, 'hours', 'clock'].includes(reasonFor(person)) ? NEEDED : NOT_NOW;
  };
  const [absent, present] = [
    missing.map((owner) => ({ owner, need: needOf(owner.person) })),
    staying.flatMap((held) => (typeof held.owner === 'object' ? { held, need: needOf(held.owner.person) } : [])),
  ];
  const absentWith = (need: number): Owner[] => absent.flatMap((one) => (one.need === need ? one.owner : []));
  const presentWith = (need: number): Occupant[] => present.flatMap((one) => (one.need === need ? one.held : []));

  const [needed, unwelcome] = [absentWith(NEEDED), presentWith(NEVER)];
  const spare = Math.max(0, free + unwelcome.length - needed.length);
  const wanted = [...needed, ...absentWith(NOT_NOW).slice(0, spare)];
  return { evicted: [...unwelcome, ...presentWith(NOT_NOW)].slice(0, Math.max(0, wanted.length - free)), wanted };
}
