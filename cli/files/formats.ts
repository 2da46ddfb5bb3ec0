import {
  MAX_FILE_BYTES,
  orThrow,
  parseBackup,
  parseImage,
  parseTemplate,
  type Backup,
  type FingerprintImage,
} from '../../lib/index.js';
import { readInput } from './read.js';

export function readBackup(path: string, signal: AbortSignal): Promise<Backup> {
  return readInput(path, MAX_FILE_BYTES.backup, (bytes) => orThrow(parseBackup(bytes)), signal);
}

export function readTemplate(path: string, signal: AbortSignal): Promise<Uint8Array> {
  return readInput(path, MAX_FILE_BYTES.template, (bytes) => orThrow(parseTemplate(bytes)), signal);
}

export function readImage(path: string, signal: AbortSignal): Promise<FingerprintImage> {
  return readInput(path, MAX_FILE_BYTES.image, (bytes) => orThrow(parseImage(bytes)), signal);
}
