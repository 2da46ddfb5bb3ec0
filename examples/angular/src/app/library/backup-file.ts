import { formatBackup, MAX_FILE_BYTES, orThrow, parseBackup, SensorError, type Backup } from 'r301t';

/** Hands a backup to the browser as a download. */
export function saveBackup(backup: Backup): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([formatBackup(backup)], { type: 'application/json' }));
  link.download = `fingerprints-${new Date().toISOString().slice(0, 10)}.json`;
  link.click();
  URL.revokeObjectURL(link.href);
}

/** The size is checked first, so that a wrong file is never loaded into memory. */
export async function readBackup(file: File): Promise<Backup> {
  if (file.size > MAX_FILE_BYTES.backup) {
    const message = `${file.name} is too large for a backup: the limit is ${MAX_FILE_BYTES.backup / 2 ** 20} MiB.`;
    throw new SensorError('invalid-file', message);
  }
  return orThrow(parseBackup(new Uint8Array(await file.arrayBuffer())));
}
