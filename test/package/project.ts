import { execFile } from 'node:child_process';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from './shell.js';

/** Packs what has been built into a folder, and gives the tarball's path. */
export function packInto(folder) {
  return join(folder, run('.', 'npm', 'pack', '--silent', '--ignore-scripts', '--pack-destination', folder).trim());
}

/** Makes a project in a new folder, and installs the tarball of what has been built. */
export function newProject(...flags) {
  const folder = mkdtempSync(join(tmpdir(), 'r301t-project-'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(folder, 'npm', 'install', packInto(folder), ...flags);
  return folder;
}

/** Runs Node to its end without blocking, so that a simulator in this process can answer it. */
export function node(cwd, ...args) {
  const env = { PATH: process.env.PATH, R301T_WEB_PASSWORD: 'correct horse battery' };
  return new Promise((resolve) => {
    const child = execFile(process.execPath, args, { cwd, env, timeout: 60_000 }, (_, stdout, stderr) =>
      resolve({ status: child.exitCode, stdout, stderr }),
    );
  });
}
