// Reading and replacing one file, so that a crash at any moment leaves the old one or the new.

import { randomUUID } from 'node:crypto';
import type { BigIntStats } from 'node:fs';
import { constants, open, readdir, readlink, realpath, rename, rm, stat, type FileHandle } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { noop } from 'rxjs';
import { SensorError } from '../../protocol/error.js';
import { MAX_ROSTER_BYTES } from '../format.js';
import { sizeOf, type Chunks } from './encode.js';

const PRIVATE = 0o600;
const BLOCK_BYTES = 2 ** 18;
const DRAFT = /^\.[\da-f-]{36}\.tmp$/;

export function hasSystemCode(error: unknown, code: string): boolean {
  return error instanceof Error && 'code' in error && error.code === code;
}

/** Differs whenever the file has been changed, replaced or deleted. */
export async function stampOf(path: string): Promise<string | undefined> {
  const stats = await stat(path, { bigint: true }).catch(unlessMissing);
  return stats && stamp(stats);
}

/** Gives no `bytes` if they are those that are `known`. */
export async function read(path: string, known?: Chunks): Promise<{ bytes?: Buffer; stamp: string } | undefined> {
  // Opening a pipe would block.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK).catch(unlessMissing);
  if (!file) return undefined;
  try {
    const stats = await file.stat({ bigint: true });
    if (!stats.isFile())
      throw new SensorError('invalid-file', 'It is a folder or a device.', { hint: 'Give the name of a file.' });
    if (stats.size > MAX_ROSTER_BYTES)
      throw new SensorError('invalid-file', 'The file is over 128 MiB, which no people file needs.');
    if (known && sizeOf(known) === Number(stats.size) && (await startsWith(file, known)))
      return { stamp: stamp(stats) };
    return { bytes: await file.readFile(), stamp: stamp(stats) };
  } finally {
    await file.close();
  }
}

/** It goes block by block, since a copy of the whole file at each save soon costs a full garbage collection. */
async function startsWith(file: FileHandle, chunks: Chunks): Promise<boolean> {
  const block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
  let [position, at, end] = [0, 0, 0];
  for (const chunk of chunks) {
    for (let done = 0; done < chunk.length;) {
      if (at === end) {
        [at, end] = [0, (await file.read({ buffer: block, position })).bytesRead];
        position += end;
      }
      const length = Math.min(end - at, chunk.length - done);
      if (length === 0 || block.compare(chunk, done, done + length, at, at + length) !== 0) return false;
      at += length;
      done += length;
    }
  }
  return true;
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
  chunks: Chunks,
  expected: string | undefined,
): Promise<string | undefined> {
  const [folder, name] = [dirname(target), basename(target)];
  const own = `${name}.${randomUUID()}.tmp`;
  const draft = join(folder, own);
  const isRival = (entry: string): boolean =>
    entry !== own && entry.startsWith(name) && DRAFT.test(entry.slice(name.length));
  try {
    const written = await writeDraft(draft, chunks, await stat(target).catch(unlessMissing));
    for (const entry of (await readdir(folder)).filter(isRival)) await rm(join(folder, entry), { force: true });
    if ((await stampOf(target)) !== expected) return undefined;
    if (!(await rename(draft, target).then(() => true, unlessMissing))) return undefined;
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

async function writeDraft(path: string, chunks: Chunks, owner?: { uid: number; gid: number }): Promise<BigIntStats> {
  const file = await open(path, 'wx', PRIVATE);
  try {
    // After a change under sudo, the service that owns the file must still be able to read it.
    if (owner) await file.chown(owner.uid, owner.gid).catch(noop);
    const { bytesWritten } = await file.writev(chunks);
    // On a full disk `writev` stops short with no error, which writing the rest brings out.
    if (bytesWritten < sizeOf(chunks)) await file.writeFile(Buffer.concat(chunks).subarray(bytesWritten));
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
