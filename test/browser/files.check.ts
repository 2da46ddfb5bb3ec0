import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MAX_FILE_BYTES } from 'r301t';
import { useConsole } from './fixture.js';

describe('the console, given a wrong file to restore', () => {
  const open = useConsole();
  let folder: string;

  before(() => (folder = mkdtempSync(join(tmpdir(), 'r301t-browser-'))));
  after(() => rmSync(folder, { recursive: true }));

  for (const [what, size, complaint] of [
    ['is no backup', 10, /not a backup.*Choose a file that Back up saved/],
    ['is over the size limit', MAX_FILE_BYTES.backup + 1, 'wrong.json is too large'],
  ] as const) {
    it(`says that it ${what}`, async () => {
      const file = join(folder, 'wrong.json');
      writeFileSync(file, 'Dear diary');
      truncateSync(file, size);
      const app = await open();
      await app.connect('the simulator');
      await app.restore(file);
      await app.alerts(complaint);
    });
  }
});
