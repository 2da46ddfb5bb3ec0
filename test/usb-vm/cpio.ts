import { closeSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path/posix';

const FOLDER = 0o040755;
const FILE = 0o100755;

/** Writes files, by absolute path, as the "newc" archive that Linux unpacks into its first file system. */
export function writeCpio(archive: string, files: ReadonlyMap<string, Uint8Array>): void {
  const out = openSync(archive, 'w');
  const padded = (bytes: Uint8Array) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
  const add = (name: string, mode: number, content: Uint8Array = new Uint8Array()) => {
    const fields = [0, mode, 0, 0, 1, 0, content.length, 0, 0, 0, 0, Buffer.byteLength(name) + 1, 0];
    const header = `070701${fields.map((field) => field.toString(16).padStart(8, '0')).join('')}${name}\0`;
    writeFileSync(out, padded(Buffer.from(header)));
    writeFileSync(out, padded(content));
  };

  const folders = new Set(['/']);
  const addFolder = (folder: string) => {
    if (folders.has(folder)) return;
    addFolder(dirname(folder));
    folders.add(folder);
    add(folder.slice(1), FOLDER);
  };

  for (const [path, content] of files) {
    addFolder(dirname(path));
    add(path.slice(1), FILE, content);
  }
  add('TRAILER!!!', 0);
  closeSync(out);
}
