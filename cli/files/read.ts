import { constants, open, type FileHandle } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemCode } from '../failure.js';
import { badFile, cannot, inFile } from './problem.js';

const CHUNK_BYTES = 2 ** 20;
const PIPE_POLL_MS = 10;
const MAX_PEM_BYTES = 2 ** 20;

/** Reads and parses a file, a pipe or a device. Whatever is wrong with it is an `invalid-file` that names it. */
export async function readInput<T>(
  path: string,
  limit: number,
  parse: (bytes: Uint8Array) => T,
  signal: AbortSignal,
): Promise<T> {
  const bytes = await readUpTo(path, limit, signal).catch(cannot('read', path));
  try {
    return parse(bytes);
  } catch (error) {
    throw inFile(path, error);
  }
}

export function readPem(path: string, signal: AbortSignal): Promise<string> {
  return readInput(path, MAX_PEM_BYTES, (bytes) => Buffer.from(bytes).toString(), signal);
}

/** Counts as it reads, since a pipe or a device has no size to check first. */
async function readUpTo(path: string, limit: number, signal: AbortSignal): Promise<Uint8Array> {
  // A call that blocks on a pipe cannot be interrupted, and would keep the process alive.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const buffer = new Uint8Array(CHUNK_BYTES);
    const chunks: Uint8Array[] = [];
    let size = 0;
    while (size <= limit) {
      const count = await readSome(file, buffer, signal);
      if (count === 0) return Buffer.concat(chunks);
      chunks.push(buffer.slice(0, count));
      size += count;
    }
    throw badFile(`${path} is larger than the limit of ${limit / 2 ** 20} MiB.`, 'Check that it is the right file.');
  } finally {
    await file.close();
  }
}

async function readSome(file: FileHandle, buffer: Uint8Array, signal: AbortSignal): Promise<number> {
  for (;;) {
    signal.throwIfAborted();
    try {
      return (await file.read(buffer, 0, buffer.length)).bytesRead;
    } catch (error) {
      if (systemCode(error) !== 'EAGAIN') throw error;
      await sleep(PIPE_POLL_MS);
    }
  }
}
