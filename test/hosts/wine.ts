import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../package/shell.js';
import { condaNode, need } from './downloads.js';
import type { Host } from './host.js';

/** How long Wine stays up between two programs. A restart would be slow, and would remove the link to the port. */
const LINGER_SECONDS = 300;

/** Node for Windows, in a Wine of its own in `folder`. */
export function underWine(version: number, folder: string): Host {
  need('wine', "Install Debian's wine and wine64.");
  const node = join(condaNode(version, 'win-64'), 'node.exe');
  const prefix = join(folder, 'wine');
  const env = {
    HOME: folder,
    TMPDIR: folder,
    LANG: 'C.UTF-8',
    WINEPREFIX: prefix,
    WINEDEBUG: '-all',
    // Wine would otherwise offer to download .NET and a browser.
    WINEDLLOVERRIDES: 'mscoree,mshtml=',
  };
  // Wine's background programs would keep a pipe open.
  const call = (program: string, ...words: string[]) =>
    execFileSync(program, words, { env: { PATH: process.env.PATH, ...env }, stdio: 'ignore', timeout: 600_000 });
  const close = () => void call('wineserver', '--kill');

  mkdirSync(prefix);
  call('wineserver', `--persistent=${LINGER_SECONDS}`);
  try {
    call('wine', 'winecfg', '-v', 'win10');
    addRandomLibrary(join(prefix, 'drive_c/windows/system32'));
  } catch (error) {
    close();
    throw error;
  }

  return {
    node: ['wine', node],
    env,
    close,
    portOf(pty) {
      const link = join(prefix, 'dosdevices/com19');
      rmSync(link, { force: true });
      symlinkSync(pty, link);
      return 'COM19';
    },
    unlock: `"Z:${node.replaceAll('/', '\\')}" -e "fs.appendFileSync('who came.txt', process.env.R301T_PERSON + '\\n')"`,
  };
}

/**
 * libsql takes random bytes from bcryptprimitives.dll, which Windows 10 has and Wine 8 lacks. This one has no code. It
 * forwards the call to an older function that does the same.
 */
function addRandomLibrary(system: string) {
  if (existsSync(join(system, 'bcryptprimitives.dll'))) return;
  need('ld', "Install Debian's binutils.");
  writeFileSync(join(system, 'forward.def'), 'EXPORTS ProcessPrng = advapi32.SystemFunction036\n');
  run(system, 'ld', '-m', 'i386pep', '--shared', '--entry=0', 'forward.def', '-o', 'bcryptprimitives.dll');
}
