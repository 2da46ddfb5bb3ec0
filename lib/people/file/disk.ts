// Reading and replacing one file, so that a crash at any moment leaves the old one or the new.

import { randomUUID } from 'node:crypto';
import type { BigIntStats, Stats } from 'node:fs';
import { constants, open, readdir, readlink, realpath, rename, rm, stat, type FileHandle } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { noop } from 'rxjs';
import { SensorError } from '../../protocol/error.js';
import { MAX_ROSTER_BYTES } from '../format.js';

const PRIVATE = 0o600;
const RENAME_TRIES = 10;
const RENAME_PAUSE_MS = 50;
const DRAFT = /^\.[\da-f-]{36}\.tmp$/;

export function hasSystemCode(error: unknown, code: string): boolean {
  return error instanceof Error && 'code' in error && error.code === code;
}

/** Differs whenever the file has been changed, replaced or deleted. */
export async function stampOf(path: string): Promise<string | undefined> {
  const stats = await stat(path, { bigint: true }).catch(unlessMissing);
  return stats && stamp(stats);
}

export async function read(path: string): Promise<{ bytes: Buffer; stamp: string; links: number } | undefined> {
  // Opening a pipe would block.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK).catch(unlessMissing);
  if (!file) return undefined;
  try {
    const stats = await file.stat({ bigint: true });
    if (!stats.isFile())
      throw new SensorError('invalid-file', 'It is a folder or a device.', { hint: 'Give the name of a file.' });
    if (stats.size > MAX_ROSTER_BYTES)
      throw new SensorError('invalid-file', 'The file is over 128 MiB, which no people file needs.');
    return { bytes: await file.readFile(), stamp: stamp(stats), links: Number(stats.nlink) };
  } finally {
    await file.close();
  }
}

/** Follows symbolic links, also one whose target does not exist yet, so that all writers lock and replace the same file. */
export async function targetOf(path: string): Promise<string> {
  const real = await realpath(path).catch(unlessMissing);
  if (real !== undefined) return real;
  const folder = await realpath(dirname(path));
  const link = await readlink(path).catch(() => undefined);
  return link === undefined ? join(folder, basename(path)) : targetOf(resolve(folder, link));
}

/**
 * Replaces the file if it still has the `expected` stamp, and then gives its new one. Each writer makes its draft,
 * deletes all others, and only then looks at the stamp. So of two that both believe they hold the lock, at most one
 * succeeds, and no draft of a killed writer outlives the removal of a template in it.
 */
export async function replace(
  target: string,
  bytes: Uint8Array,
  expected: string | undefined,
): Promise<string | undefined> {
  const [folder, name] = [dirname(target), basename(target)];
  const own = `${name}.${randomUUID()}.tmp`;
  const draft = join(folder, own);
  const isRival = (entry: string): boolean =>
    entry !== own && entry.startsWith(name) && DRAFT.test(entry.slice(name.length));
  try {
    const written = await writeDraft(draft, bytes, await stat(target).catch(unlessMissing));
    for (const entry of (await readdir(folder)).filter(isRival)) await rm(join(folder, entry), { force: true });
    if ((await stampOf(target)) !== expected) return undefined;
    if (!(await renameSoon(draft, target).then(() => true, unlessMissing))) return undefined;
    // Renaming sets the ctime. The rest comes from the draft, so that the stamp fits no later writer's file.
    const { ctimeNs } = await stat(target, { bigint: true }).catch(() => written);
    return stamp({ ...written, ctimeNs });
  } finally {
    await rm(draft, { force: true });
  }
}

/** Makes a replacement outlast a power cut. Not every system can. */
export async function syncFolder(target: string): Promise<void> {
  await open(dirname(target))
    .then((handle) => handle.sync().finally(() => handle.close()))
    .catch(noop);
}

/** Windows refuses to replace a file for as long as a reader or a virus scanner has it open. */
async function renameSoon(draft: string, target: string, tries = RENAME_TRIES): Promise<void> {
  try {
    await rename(draft, target);
  } catch (error) {
    if (tries === 1 || !['EPERM', 'EACCES', 'EBUSY'].some((code) => hasSystemCode(error, code))) throw error;
    await sleep(RENAME_PAUSE_MS);
    await renameSoon(draft, target, tries - 1);
  }
}

/** Whoever could use the old file, as the door's own user must, can use the new one. */
async function keepAccess(file: FileHandle, { uid, gid, mode }: Stats): Promise<void> {
  await file.chown(uid, gid).catch(() => file.chown(-1, gid).catch(noop));
  const draft = await file.stat();
  if (draft.uid !== uid && uid !== 0) {
    throw new SensorError('invalid-file', `It belongs to user ${uid}, whom a save by you would lock out.`, {
      hint: 'Nothing was changed. Run the command as that user, or as root.',
    });
  }
  // A file that its group may write, or that only its group may read, was shared on purpose.
  if (draft.gid === gid && ((mode & 0o020) !== 0 || (mode & 0o007) === 0))
    await file.chmod(PRIVATE | (mode & 0o060)).catch(noop);
}

/** What root creates in a door's folder would otherwise keep that door from starting. */
async function giveToFolder(file: FileHandle, path: string): Promise<void> {
  if (process.geteuid?.() !== 0) return;
  const { uid, gid } = await stat(dirname(path));
  await file.chown(uid, gid).catch(noop);
}

async function writeDraft(path: string, bytes: Uint8Array, old?: Stats): Promise<BigIntStats> {
  const file = await open(path, 'wx', PRIVATE);
  try {
    await (old ? keepAccess(file, old) : giveToFolder(file, path));
    await file.writeFile(bytes);
    await file.sync();
    return await file.stat({ bigint: true });
  } finally {
    await file.close();
  }
}

function stamp({ ino, size, mtimeNs, ctimeNs }: BigIntStats): string {
  return [ino, size, mtimeNs, ctimeNs].join();
}

function unlessMissing(error: unknown): undefined {
  if (hasSystemCode(error, 'ENOENT')) return undefined;
  throw error;
}
