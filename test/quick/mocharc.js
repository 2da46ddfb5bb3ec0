// The settings of `npm test`.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { waiting } from './files.js';

// Each pseudo-terminal starts Python, and a shim such as pyenv's takes several times as long as Python does.
const { stdout: python } = spawnSync('python3', [
  '-c',
  'import os, sys; print(os.path.dirname(sys.executable), end="")',
]);
if (python?.length) process.env.PATH = `${python}${delimiter}${process.env.PATH}`;

const shared = JSON.parse(readFileSync('.mocharc.json', 'utf8'));
export default {
  ...shared,
  // In tests this short, inlining costs the compiler more than it saves.
  'node-option': [...shared['node-option'], 'no-turbo-inlining'],
  spec: ['quick/computing.js', ...waiting].map((name) => `test/${name}`),
  jobs: 7,
  fgrep: '@sweep',
  invert: true,
};
