import { getSystemErrorMap } from 'node:util';
import { SensorError } from '../../lib/index.js';

export function badFile(message: string, hint: string): SensorError {
  return new SensorError('invalid-file', message, { hint });
}

/** Has an `invalid-file` name its file. */
export function inFile(path: string, error: unknown): unknown {
  const isDamage = error instanceof SensorError && error.code === 'invalid-file';
  return isDamage ? badFile(`${path}: ${error.message}`, error.hint) : error;
}

/** Turns a failed system call into `invalid-file`. Node's own message would name the temporary file. */
export function cannot(verb: 'read' | 'write', path: string): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof Error && 'errno' in error)) throw error;
    const [, reason = error.message] = getSystemErrorMap().get(Number(error.errno)) ?? [];
    const hint =
      verb === 'read'
        ? 'Check that the path names a file, and that you may read it.'
        : 'Check that the folder exists, that you may write to it, and that the disk has room.';
    throw badFile(`Cannot ${verb} ${path}: ${reason}.`, hint);
  };
}
