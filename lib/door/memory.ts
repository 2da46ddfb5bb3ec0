// The roster that a door goes by, and how its store stands to that, as a pure step.

import type { Member, Roster } from '../people/index.js';
import { isNew } from '../people/roster.js';
import { changesBetween } from './changes.js';
import type { Happening } from './events.js';
import { healed, misplaced, overruled, reconcile } from './older-file.js';
import type { DoorOptions } from './options.js';

const RETRY_MS = 2000;
const MAX_FORMER_IDS = 10;
/** A save writes the whole file, so one that can wait does so until nothing has been learnt for this long. */
const PAUSE_MS = 1000;
/** In place of a saved edition: a follower's file does not hold what was saved. */
export const SPOILT = -1;

export interface Memory {
  readonly role: DoorOptions['role'];
  readonly roster: Roster;
  /** The way that its last change came. */
  readonly by?: string;
  /** Those that the roster had while it was new and empty. */
  readonly formerIds: readonly string[];
  /** Whether the store holds another roster, which the door neither goes by nor writes over. */
  readonly isForeign: boolean;
  /** The last that was news. A store may give a new object at every load, and a sync for each would load it again. */
  readonly announced: Roster;
  /** What the store last gave, and what it was last given to save. */
  readonly read: Roster;
  readonly written: Roster;
  /** Counts the times that the store has fallen behind. */
  readonly edition: number;
  readonly saved: number;
  /** Each new object asks for a save. */
  readonly due?: { readonly waitMs: number };
  /** The latest roster whose save is over, whether or not it worked. */
  readonly tried?: Roster;
  /** Whose save is under way, since a load may see it before it has ended. */
  readonly author?: { readonly from: Roster; readonly roster: Roster; readonly by: string } | undefined;
  readonly olderRevision?: number | undefined;
  readonly absent: readonly Member[];
  /** The events of the last step. */
  readonly news: readonly Happening[];
}

export type Input =
  | { readonly type: 'read'; readonly file: Roster }
  | { readonly type: 'copy-read'; readonly file: Roster | undefined }
  | { readonly type: 'store-changed' | 'saving' }
  | { readonly type: 'learnt'; readonly roster: Roster; readonly by: string; readonly canWait: boolean }
  | { readonly type: 'editing'; readonly author: Memory['author'] }
  | { readonly type: 'saved' | 'not-saved'; readonly roster: Roster; readonly edition: number };

export function opened(role: Memory['role'], file: Roster, roster: Roster): Memory {
  const memory = {
    role,
    roster,
    formerIds: [],
    isForeign: false,
    announced: roster,
    read: file,
    written: file,
    edition: 0,
    saved: 0,
    absent: [],
    news: [],
  };
  // A save shows at once whether a copy can be kept up to date.
  return role === 'follow' ? unsaved(memory) : memory;
}

export function step(before: Memory, input: Input): Memory {
  const memory = { ...before, news: [] };
  switch (input.type) {
    case 'read':
      if (input.file === memory.read) return memory;
      if (isForeign(memory, input.file)) return { ...memory, read: input.file, isForeign: true };
      return isFormer(memory, input.file) ? memory : merged({ ...memory, isForeign: false }, input.file);
    case 'copy-read':
      return compared(memory, input.file);
    case 'store-changed':
      return { ...memory, announced: memory.roster };
    case 'learnt':
      return {
        ...goingBy(unsaved(memory, input.canWait ? PAUSE_MS : 0), input.roster, input.by),
        announced: input.roster,
      };
    case 'editing':
      return { ...memory, author: input.author };
    case 'saving':
      return { ...memory, written: memory.roster };
    case 'saved':
      return { ...memory, tried: input.roster, saved: input.edition };
    case 'not-saved':
      return { ...memory, tried: input.roster, due: { waitMs: RETRY_MS } };
  }
}

/** Whether it is the empty file that the door had before it took the site's roster. */
function isFormer({ roster, formerIds }: Memory, file: Roster): boolean {
  return file.id !== roster.id && formerIds.includes(file.id) && isNew(file);
}

/** Only a door whose own roster is new and empty switches to another. */
export function isForeign(memory: Memory, file: Roster): boolean {
  return file.id !== memory.roster.id && !isNew(memory.roster) && !isFormer(memory, file);
}

/** A follower's file has no say. If it is not what was saved, it is saved again. */
function compared(memory: Memory, file: Roster | undefined): Memory {
  const seen = { ...memory, read: file ?? memory.read, isForeign: file !== undefined && isForeign(memory, file) };
  if (file && isSame(file, memory.written)) return seen;
  const isOurs = !file || seen.isForeign || [memory.read, memory.tried].some((one) => one && isSame(file, one));
  const changes = isOurs ? [] : changesBetween(file, memory.roster);
  const news: Happening[] = changes.length > 0 ? [{ type: 'problem', ...overruled(changes) }] : [];
  return unsaved({ ...seen, saved: SPOILT, news });
}

/** With what another writer has put in the store. */
function merged(memory: Memory, file: Roster): Memory {
  const leads = memory.role === 'lead';
  // What a request has just made of the door's own roster needs no merge with that.
  const isOwn = file === memory.author?.roster && memory.author.from === memory.roster && memory.absent.length === 0;
  const { roster, undone, absent } =
    isOwn && file.revision === memory.roster.revision + 1
      ? { roster: file, undone: [], absent: [] }
      : reconcile(memory.roster, leads ? asOriginal(file) : file, leads, memory.absent);
  // A store that drops tombstones or revisions would otherwise be written for ever.
  const isOlder = file.revision < roster.revision && file.revision !== memory.olderRevision;
  const author = file.revision === memory.author?.roster.revision ? memory.author.by : undefined;
  // What is still on its way to the store is no fault of the file's.
  const isAtFault = undone.length > 0 && author === undefined && changesBetween(memory.read, file).length > 0;
  const troubles = [isAtFault && healed(undone, leads), author === undefined && misplaced(memory.read, file)];
  const next: Memory = {
    ...memory,
    read: file,
    absent,
    olderRevision: isOlder ? file.revision : memory.olderRevision,
    news: troubles.flatMap((trouble) => (trouble ? { type: 'problem', ...trouble } : [])),
  };
  const lacksSomething = isOlder || undone.length > 0 || (leads && file.following);
  return goingBy(lacksSomething ? unsaved(next) : next, roster, author ?? 'file');
}

function goingBy(memory: Memory, roster: Roster, by: string): Memory {
  const changes = changesBetween(memory.roster, roster).map((change): Happening => ({ type: 'change', ...change, by }));
  const isNews = changes.length > 0 || roster.revision !== memory.roster.revision;
  const formerIds =
    roster.id === memory.roster.id
      ? memory.formerIds
      : [memory.roster.id, ...memory.formerIds].slice(0, MAX_FORMER_IDS);
  return { ...memory, roster, formerIds, ...(isNews && { announced: roster, by }), news: [...memory.news, ...changes] };
}

function unsaved(memory: Memory, waitMs = 0): Memory {
  return { ...memory, edition: memory.edition + 1, due: { waitMs } };
}

function isSame(one: Roster, other: Roster): boolean {
  if (one === other) return true;
  return one.id === other.id && one.revision === other.revision && changesBetween(one, other).length === 0;
}

export function asOriginal(roster: Roster): Roster {
  const { following, ...original } = roster;
  return following ? original : roster;
}
