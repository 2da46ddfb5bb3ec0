// Another program that adds people to a file: argv is FILE MODE NAME...
import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { fileStore } from '../../lib/people/file/index.js';
import { adding } from './file-rig.js';

const [path, mode, ...names] = process.argv.slice(2);
const pause = (message: string) => new Promise((go) => process.once('message', go).send(message));

if (mode === 'stall') {
  const { rename } = fs;
  fs.rename = (from, to) =>
    pause('about to rename').then(() => ((fs.rename = rename), syncBuiltinESMExports(), rename(from, to)));
  syncBuiltinESMExports();
} else await pause('ready');

const store = fileStore(path, { create: true });
for (const name of names) await store.update(adding(name));
process.disconnect();
