import { backup, restore } from './bulk.js';
import type { Job, World } from './job.js';
import { clear, enroll, listSlots, readTemplate, remove, writeTemplate } from './library.js';
import { identify, image, verifySlot, verifyTemplate } from './matching.js';
import { configure, info, readNotepad, writeNotepad } from './system.js';

export type Plan = (world: World) => Job;

/** Each kind of flow, and how many of 200 are of that kind. */
const SHARES: Record<string, [Plan, number]> = {
  identify: [identify, 50],
  enroll: [enroll, 32],
  verifySlot: [verifySlot, 24],
  verifyTemplate: [verifyTemplate, 14],
  writeTemplate: [writeTemplate, 12],
  readTemplate: [readTemplate, 10],
  remove: [remove, 14],
  clear: [clear, 2],
  listSlots: [listSlots, 8],
  backup: [backup, 6],
  restore: [restore, 7],
  configure: [configure, 8],
  readNotepad: [readNotepad, 4],
  writeNotepad: [writeNotepad, 5],
  info: [info, 3],
  image: [image, 1],
};
// The run tells the kinds apart by name, and the bundler renames a function if the SDK has one of that name too.
for (const [name, [plan]] of Object.entries(SHARES)) Object.defineProperty(plan, 'name', { value: name });

export const PLANS = Object.values(SHARES).flatMap(([plan, share]) => Array<Plan>(share).fill(plan)) as [
  Plan,
  ...Plan[],
];

/** Those that let watchers in. */
export const LONG_PLANS: [Plan, ...Plan[]] = [backup, restore, restore, remove, listSlots];
