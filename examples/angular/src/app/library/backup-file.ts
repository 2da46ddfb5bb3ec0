import { MAX_FILE_BYTES, orThrow, parseBackup, SensorError, type Backup } from 'r301t';
import { formatRoster, parseRoster, type Roster } from 'r301t/people';

/** Hands the people to the browser as a download. It is a people file, as the command line's `--people` takes. */
export function saveBackup(roster: Roster, source: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([formatRoster(roster)], { type: 'application/json' }));
  link.download = `people-${source.toLowerCase().replaceAll(' ', '-')}-${new Date().toISOString().slice(0, 10)}.json`;
  link.click();
  URL.revokeObjectURL(link.href);
}

/** Reads a people file or a module's backup. The size is checked first, so that a wrong file is never loaded. */
export async function readBackup(file: File): Promise<Roster | Backup> {
  if (file.size > MAX_FILE_BYTES.backup) {
    const message = `${file.name} is too large for a backup: the limit is ${MAX_FILE_BYTES.backup / 2 ** 20} MiB.`;
    throw new SensorError('invalid-file', message);
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  const roster = parseRoster(bytes);
  // A damaged people file is told as that, and not as "no backup".
  const isPeople = roster._tag === 'Right' || roster.left.message.startsWith('The people file');
  return isPeople ? orThrow(roster) : orThrow(parseBackup(bytes));
}
