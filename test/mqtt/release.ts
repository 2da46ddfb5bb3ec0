import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';

/** Builds a release from the repository's history, once, and gives its folder. Gives nothing without that history. */
export function buildRelease(commit: string): string | undefined {
  const folder = resolve(`.cache/release-${commit}`);
  if (existsSync(`${folder}/dist/cli/main.js`)) return folder;
  const archive = spawnSync('git', ['archive', commit], { maxBuffer: 2 ** 28 });
  if (archive.status !== 0) return undefined;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  execFileSync('tar', ['-x', '-C', folder], { input: archive.stdout });
  symlinkSync(resolve('node_modules'), `${folder}/node_modules`);
  execFileSync('npm', ['run', 'build'], { cwd: folder });
  return folder;
}
