import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';

/** Unpacks Debian's kernel and a static BusyBox into `cache`, once. Nothing is installed, so it needs no root. */
export function unpackDebian(cache: string): string {
  const root = join(cache, 'debian');
  if (existsSync(root)) return root;

  const work = join(cache, 'download');
  rmSync(work, { recursive: true, force: true });
  mkdirSync(work, { recursive: true });
  const run = (command: string, ...args: string[]) =>
    execFileSync(command, args, { cwd: work, encoding: 'utf8', timeout: 600_000 });

  try {
    const kernel = /linux-image-\d\S+/.exec(run('apt-cache', 'depends', 'linux-image-amd64'))?.[0];
    if (kernel === undefined) throw new Error('apt knows no linux-image-amd64');
    console.log(`Downloading ${kernel} and busybox-static`);
    run('apt-get', 'download', kernel, 'busybox-static');
  } catch (cause) {
    throw new Error('Could not download the guest system. This needs Debian on x86-64; try `apt-get update`.', {
      cause,
    });
  }
  for (const archive of readdirSync(work)) run('dpkg-deb', '--extract', archive, 'root');
  // Only a whole tree may count as cached.
  renameSync(join(work, 'root'), root);
  rmSync(work, { recursive: true });
  return root;
}
