import { link, lstat, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { noop } from 'rxjs';
import type { SensorError } from '../../lib/index.js';
import { systemCode } from '../failure.js';
import { badFile, cannot } from './problem.js';

/** Every file that is written holds biometric data or a password. */
const PRIVATE = 0o600;

/** A path that has been found fit to write. */
export interface OutputFile {
  readonly existed: boolean;
  /** Writes all or nothing. An old file stays whole until the new one is on disk. */
  write(content: Uint8Array | string): Promise<void>;
}

/** Checks a path before the long job that fills it. It leaves nothing on disk. */
export async function claimOutput(path: string, { overwrite = false }: { overwrite?: boolean }): Promise<OutputFile> {
  const fail = cannot('write', path);
  const existed = await lstat(path).then(Boolean, (error: unknown) => systemCode(error) !== 'ENOENT' && fail(error));
  if (/[/\\]$/.test(path) || (existed && !(await stat(path).catch(fail)).isFile())) {
    throw badFile(`${path} is a folder or a device.`, 'Give the name of a file.');
  }
  if (existed && !overwrite) throw alreadyThere(path);
  // A symbolic link stays, and what it points to is replaced.
  const target = existed ? await realpath(path).catch(fail) : path;
  // Permission bits say nothing of a read-only disk, so only a trial shows that the folder can be written.
  await withDraft(target, '', () => Promise.resolve()).catch(fail);

  const publish = overwrite ? rename : renameIfFree;
  const write = async (content: Uint8Array | string): Promise<void> => {
    await withDraft(target, content, (draft) => publish(draft, target)).catch((error: unknown) => {
      throw systemCode(error) === 'EEXIST' ? alreadyThere(path) : fail(error);
    });
    // Not every system can sync a folder.
    await syncFolder(dirname(target)).catch(noop);
  };
  return { existed, write };
}

/** The draft is beside its target, because a rename is atomic only within one file system. */
async function withDraft(
  target: string,
  content: Uint8Array | string,
  use: (draft: string) => Promise<void>,
): Promise<void> {
  const draft = join(dirname(target), `.r301t-${crypto.randomUUID()}.tmp`);
  try {
    await writeFile(draft, content, { flag: 'wx', mode: PRIVATE, flush: true });
    await use(draft);
  } finally {
    await rm(draft, { force: true });
  }
}

/** Unlike a rename, a link fails if a file has appeared meanwhile. FAT has no links, so there the name is reserved. */
async function renameIfFree(draft: string, target: string): Promise<void> {
  await link(draft, target).catch(async () => {
    await writeFile(target, '', { flag: 'wx', mode: PRIVATE });
    await rename(draft, target);
  });
}

async function syncFolder(path: string): Promise<void> {
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}

function alreadyThere(path: string): SensorError {
  return badFile(`${path} already exists.`, 'Choose another name, or give --overwrite to replace it.');
}
