// Another program that adds people to a file: argv is FILE MODE NAME...
import { randomBytes } from 'node:crypto';
import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { fileStore } from '../../dist/lib/people/file/index.js';
import { addFinger, newId } from '../../dist/lib/people/roster.js';

const [path, mode, ...names] = process.argv.slice(2);
const pause = (message) => new Promise((go) => process.once('message', go).send(message));

if (mode === 'stall') {
  const { rename } = fs;
  fs.rename = (from, to) =>
    pause('about to rename').then(() => ((fs.rename = rename), syncBuiltinESMExports(), rename(from, to)));
  syncBuiltinESMExports();
} else await pause('ready');

const store = fileStore(path, { create: true });
for (const name of names)
  await store.update((roster) => addFinger(roster, { id: newId(), name }, { id: newId(), template: randomBytes(496) }));
process.disconnect();
