import { backup, restore } from './bulk.js';
import type { Job, World } from './job.js';
import { clear, enroll, listSlots, readTemplate, remove, writeTemplate } from './library.js';
import { identify, image, verifySlot, verifyTemplate } from './matching.js';
import { configure, info, readNotepad, writeNotepad } from './system.js';

export type Plan = (world: World) => Job;

/** Each kind of flow, and how many of 200 are of that kind. */
const SHARES: readonly [Plan, number][] = [
  [identify, 50],
  [enroll, 32],
  [verifySlot, 24],
  [verifyTemplate, 14],
  [writeTemplate, 12],
  [readTemplate, 10],
  [remove, 14],
  [clear, 2],
  [listSlots, 8],
  [backup, 6],
  [restore, 7],
  [configure, 8],
  [readNotepad, 4],
  [writeNotepad, 5],
  [info, 3],
  [image, 1],
];

export const PLANS = SHARES.flatMap(([plan, share]) => Array<Plan>(share).fill(plan)) as [Plan, ...Plan[]];

/** Those that let watchers in. */
export const LONG_PLANS: [Plan, ...Plan[]] = [backup, restore, restore, remove, listSlots];
