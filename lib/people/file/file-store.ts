import * as t from 'io-ts';
import { resolve } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { distinctUntilChanged, exhaustMap, firstValueFrom, identity, merge, noop, share, Subject, timer } from 'rxjs';
import { checkedOptions, Flag, orThrow } from '../../protocol/check.js';
import { hasCode, SensorError } from '../../protocol/error.js';
import { parseRoster } from '../format.js';
import { emptyRoster, type Roster } from '../roster.js';
import { inSlices$ } from '../steps.js';
import { CREATED, type RosterStore } from '../store.js';
import { read, replace, stampOf, syncFolder, targetOf } from './disk.js';
import { encode } from './encode.js';
import { whileLocked } from './lock.js';

/** What {@link fileStore} takes. */
export interface FileStoreOptions {
  /** Whether a missing file is created at the first use. One that vanishes later is always an error. */
  readonly create?: boolean | undefined;
}

const POLL_MS = 100;
const MAX_CONFLICTS = 5;

interface Snapshot {
  readonly roster: Roster;
  readonly bytes: Buffer;
  readonly stamp: string;
}

/**
 * A store in one JSON file that only its owner can read. It does no I/O until a flow uses it. Programs may share the
 * file: writers take turns, and readers see each change. A damaged file gives `invalid-file`, and is left as it is.
 *
 * @example
 * ```ts
 * const store = fileStore('people.json', { create: true });
 * ```
 */
export function fileStore(path: string, options: FileStoreOptions = {}): RosterStore {
  if (!t.string.is(path) || path === '') throw new SensorError('invalid-argument', 'A file store needs a path.');
  const { create = false } = checkedOptions(t.partial({ create: Flag }), options);
  const file = resolve(path);
  const saved = new Subject<void>();
  let last: Snapshot | undefined;
  /** A save under way. The file holds it from the rename on, which a load may see before the save has ended. */
  let saving: Omit<Snapshot, 'stamp'> | undefined;
  /** Not every file system does. */
  let countsLinks = false;
  let writing: Promise<unknown> = Promise.resolve();

  /** Gives nothing only if the file is yet to be created. */
  const reread = async (unlinked?: string): Promise<Snapshot | undefined> => {
    const known = last;
    const found = await read(file);
    if (!found && create && !known) return undefined;
    if (!found) throw missing();
    const { bytes, stamp, links } = found;
    // A file that was replaced just now has no link either, but then its path leads to the new one.
    countsLinks ||= links > 0;
    if (countsLinks && links === 0 && stamp === unlinked) throw orphaned();
    if (countsLinks && links === 0) return reread(stamp);
    // The bytes may be those of a save or a load that ended meanwhile, and parsing costs far more than reading again.
    if (last?.bytes !== known?.bytes) return reread();
    const roster = [known, saving].find((one) => one?.bytes.equals(bytes))?.roster ?? orThrow(parseRoster(bytes));
    return (last = { roster, bytes: roster === known?.roster ? known.bytes : bytes, stamp });
  };
  /** Gives nothing if another writer got in between. */
  const attempt = async (target: string, change: (roster: Roster) => Roster): Promise<Roster | undefined> => {
    const before = await reread();
    const roster = change(before?.roster ?? emptyRoster());
    if (roster === before?.roster) return roster;
    try {
      saving = { roster, bytes: await firstValueFrom(inSlices$(encode(roster))) };
      const stamp = await replace(target, saving.bytes, before?.stamp);
      if (stamp === undefined) return undefined;
      last = { ...saving, stamp };
    } finally {
      saving = undefined;
    }
    if (!before) CREATED.add(roster);
    await syncFolder(target);
    saved.next();
    return roster;
  };
  const rewrite = async (change: (roster: Roster) => Roster): Promise<Roster> => {
    for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      const target = await targetOf(file);
      const roster = await whileLocked(target, () => attempt(target, change));
      if (roster) return roster;
    }
    throw new SensorError('store-busy', `${path} keeps being changed by a program that takes no lock.`);
  };
  const update = (change: (roster: Roster) => Roster): Promise<Roster> => {
    const done = writing.then(() => rewrite(change));
    writing = done.catch(noop);
    return done;
  };
  const load = async (): Promise<Roster> => {
    const stamp = await stampOf(file);
    if (stamp !== undefined && stamp === last?.stamp) return last.roster;
    return (await reread())?.roster ?? update(identity);
  };

  // Polling works on every file system, and also when an editor replaces the file.
  const stamps$ = timer(0, POLL_MS).pipe(
    exhaustMap(() => stampOf(file).catch(() => 'unreadable')),
    distinctUntilChanged(),
    share(),
  );
  return {
    load: () => load().catch(naming(path)),
    update: (change) => update(change).catch(naming(path)),
    changes$: merge(stamps$, saved),
  };
}

function missing(): SensorError {
  return new SensorError('invalid-file', 'There is no such people file.', {
    hint: 'Check the path. Enrolling the first person creates the file.',
  });
}

function orphaned(): SensorError {
  return new SensorError(
    'invalid-file',
    'It has been replaced, but its path still leads to the old file, so no change can be seen.',
    {
      hint: 'That happens when the file alone is mounted, as into a container. Mount its folder, and restart.',
    },
  );
}

/** Puts the path in front of whatever is wrong with the file. Node's own message would name a draft. */
function naming(path: string): (error: unknown) => never {
  return (error) => {
    if (hasCode(error, 'invalid-file'))
      throw new SensorError(error.code, `${path}: ${error.message}`, { hint: error.hint });
    if (!(error instanceof Error && 'errno' in error)) throw error;
    const [, reason = error.message] = getSystemErrorMap().get(Number(error.errno)) ?? [];
    throw new SensorError('invalid-file', `Cannot use ${path}: ${reason}.`, {
      hint: 'Check that its folder exists, that you may write there, and that the disk has room.',
      cause: error,
    });
  };
}
