import * as fs from 'node:fs';
import { FORMAT, MAX_RECORDING_BYTES } from '../../transports/recording/format.js';
import { badFile } from './problem.js';

/** At this size a file drops its older half. */
const LIMIT_BYTES = MAX_RECORDING_BYTES / 2;
const HEADER = `{"format":"${FORMAT}"`;
/** It tells when people came and went. */
const PRIVATE = 0o600;

/** A recording on disk. Each line is written at once, so that a kill loses none. */
export class RecordingFile {
  readonly #path: string;
  #descriptor: number | undefined;
  #size: number;

  /** Replaces an earlier recording, or with `append` adds to it. Any other file is refused. */
  constructor(
    path: string,
    append: boolean,
    private readonly limit = LIMIT_BYTES,
  ) {
    const old = recordingAt(path);
    // A kill may have cut the last line short.
    this.#size = append ? old.lastIndexOf('\n') + 1 : 0;
    fs.writeFileSync(path, '', { flag: 'a', mode: PRIVATE });
    fs.truncateSync(path, this.#size);
    this.#path = fs.realpathSync(path);
    this.#open();
  }

  /** Writes the whole line, or throws and leaves none of it. */
  write(line: string): void {
    const bytes = Buffer.from(line);
    if (this.#size + bytes.length > this.limit) this.#dropOlderHalf();
    try {
      fs.writeFileSync(this.#open(), bytes);
      this.#size += bytes.length;
    } catch (error) {
      fs.truncateSync(this.#path, this.#size);
      throw error;
    }
  }

  close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #open(): number {
    return (this.#descriptor ??= fs.openSync(this.#path, 'a+', PRIVATE));
  }

  /** The old file stays whole until the new one takes its name. */
  #dropOlderHalf(): void {
    const all = Buffer.alloc(this.#size);
    fs.readSync(this.#open(), all, { position: 0 });
    const from = all.indexOf('\n', Math.max(all.length - this.limit / 2, 0)) + 1;
    // The times that are kept count from the last header before them.
    const start = Math.max(all.lastIndexOf(HEADER, from - 1), 0);
    const header = all.subarray(start, all.indexOf('\n', start) + 1);
    const kept = Buffer.concat([header, Buffer.from('{"time":0,"type":"gap"}\n'), all.subarray(from)]);

    const draft = `${this.#path}.r301t-tmp`;
    fs.rmSync(draft, { force: true });
    fs.writeFileSync(draft, kept, { flag: 'wx', mode: PRIVATE });
    // Windows does not replace a file that is open.
    this.close();
    fs.renameSync(draft, this.#path);
    this.#size = kept.length;
  }
}

/** The bytes of the recording that is there, if one is. */
function recordingAt(path: string): Buffer {
  const found = fs.statSync(path, { throwIfNoEntry: false });
  if (found && !found.isFile()) throw badFile(`${path} is a folder or a device.`, 'Give the name of a file.');
  if (!found?.size) return Buffer.alloc(0);
  const old = found.size <= MAX_RECORDING_BYTES ? fs.readFileSync(path) : undefined;
  if (old?.toString('utf8', 0, HEADER.length) === HEADER) return old;
  throw badFile(`${path} already exists, and is not a recording.`, 'Choose another name.');
}
