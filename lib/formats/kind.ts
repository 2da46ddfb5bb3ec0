import { decodeText } from './text.js';

export const BACKUP_FORMAT = 'r301t-backup';

/** Each is long enough that a raw template will not start with it by chance. */
const SIGNATURES = [
  ['PNG', /^\x89PNG/],
  ['BMP', /^BM.{12}[\f(48@l|]\0\0\0/s],
  ['JPEG', /^\xff\xd8\xff[\xe0\xe1\xdb\xee]/],
  ['GIF', /^GIF8[79]a/],
  ['TIFF', /^(II\*\0|MM\0\*)/],
  ['WebP', /^RIFF.{4}WEBP/s],
  ['PGM', /^P[25]\s+(#|\d+\s+\d+\s)/],
] as const;

/** The image format that a file's first bytes announce. */
export function imageFormatOf(file: Uint8Array | string): (typeof SIGNATURES)[number][0] | undefined {
  const head = typeof file === 'string' ? file.slice(0, 32) : String.fromCharCode(...file.subarray(0, 32));
  return SIGNATURES.find(([, signature]) => signature.test(head))?.[0];
}

/** Looks at both ends, since sorting the keys of a large backup can move its name to either. */
export function looksLikeBackup(file: Uint8Array | string): boolean {
  const ends = [file.slice(0, 8192), file.slice(-8192)];
  return ends.some((end) => decodeText(end).includes(`"${BACKUP_FORMAT}"`));
}
