// The database and the two files beside it, which other programs may move, delete or empty.

import {
  closeSync,
  existsSync,
  fstatSync,
  ftruncateSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { noop } from 'rxjs';

const HEADER_BYTES = 100;

/** What has become of the file that was opened. One that is `cut` has been emptied or shortened in place. */
export type Fate = 'in-place' | 'moved' | 'deleted' | 'cut';

/**
 * The files of an open log. Closing any descriptor of a file drops the process's locks on it, so these stay open for as
 * long as the database is used.
 */
export class Files {
  readonly #main: number;
  readonly #wal: number;
  readonly #shmInode: number | undefined;
  #size = 0;

  constructor(private readonly path: string) {
    this.#main = openSync(path, 'r+');
    this.#wal = openSync(`${path}-wal`, 'r+');
    this.#shmInode = inodeOf(`${path}-shm`);
    this.fate();
  }

  fate(): Fate {
    const { ino, nlink, size } = fstatSync(this.#main);
    if (inodeOf(this.path) !== ino) return nlink > 0 ? 'moved' : 'deleted';
    // VACUUM also makes it smaller, and says so in the header.
    if (size < this.#size && size < this.#declaredSize()) return 'cut';
    this.#size = size;
    return 'in-place';
  }

  /** Whether the write-ahead log has entries that a copy of the one file would lack. */
  get isAhead(): boolean {
    return fstatSync(this.#wal).size > 0;
  }

  /** Makes what was added outlast a power cut. SQLite would block the door to do it. */
  async sync(): Promise<void> {
    // Windows flushes only a file that is open for writing.
    await open(`${this.path}-wal`, 'r+')
      .then((file) => file.datasync().finally(() => file.close()))
      .catch(noop);
  }

  /** Makes way for a new log, if this one is gone. Whatever may hold an entry that is still wanted is only renamed. */
  close(): void {
    const [fate, wal, shm] = [this.fate(), `${this.path}-wal`, `${this.path}-shm`];
    try {
      if (fate === 'in-place') return;
      if (fate === 'cut') clearAway(this.path);
      // The driver keeps its files open until they are collected, and with them their room on the disk.
      if (fate === 'deleted') ftruncateSync(this.#main);
      if (fate !== 'moved') ftruncateSync(this.#wal);
      // Another door may have started a new log already.
      if (inodeOf(wal) === fstatSync(this.#wal).ino) clearAway(wal);
      if (inodeOf(shm) === this.#shmInode) rmSync(shm, { force: true });
    } finally {
      for (const descriptor of [this.#main, this.#wal]) closeSync(descriptor);
    }
  }

  /** The page size times the page count. */
  #declaredSize(): number {
    const header = Buffer.alloc(HEADER_BYTES);
    const isWhole = readSync(this.#main, header, 0, HEADER_BYTES, 0) === HEADER_BYTES;
    return isWhole ? header.readUInt16BE(16) * header.readUInt32BE(28) : Infinity;
  }
}

/** Deletes an empty file, and gives any other a name that says when it was set aside. */
export function clearAway(path: string): void {
  if (!existsSync(path)) return;
  if (statSync(path).size === 0) rmSync(path);
  else renameSync(path, `${path}.${new Date().toISOString().replace(/\W/g, '')}`);
}

function inodeOf(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.ino;
}
