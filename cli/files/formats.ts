import { MAX_FILE_BYTES, orThrow, parseBackup, parseImage, parseTemplate } from '../../lib/index.js';
import { readInput } from './read.js';

function reader<T>(limit: number, parse: (bytes: Uint8Array) => T): (path: string, signal: AbortSignal) => Promise<T> {
  return (path, signal) => readInput(path, limit, parse, signal);
}

export const readBackup = reader(MAX_FILE_BYTES.backup, (bytes) => orThrow(parseBackup(bytes)));
export const readTemplate = reader(MAX_FILE_BYTES.template, (bytes) => orThrow(parseTemplate(bytes)));
export const readImage = reader(MAX_FILE_BYTES.image, (bytes) => orThrow(parseImage(bytes)));
