// Other builds of Node. Each is unpacked into .cache once, and nothing is installed.

import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../package/shell.js';

const CACHE = join(import.meta.dirname, '../../.cache/hosts');

/** Fails with advice unless the program runs. */
export function need(program: string, advice: string) {
  try {
    run('.', program, '--version');
  } catch (cause) {
    throw new Error(`This host needs ${program}, which could not be run. ${advice}`, { cause });
  }
}

/** The folder of conda-forge's Node. */
export function condaNode(version: number, platform: 'linux-64' | 'win-64') {
  return cached(`node-${version}-${platform}`, (work) => {
    need('micromamba', 'Install it as its own manual says, and put it on PATH.');
    const source = ['--override-channels', '--channel', 'conda-forge', '--platform', platform];
    const folders = ['--root-prefix', join(CACHE, 'conda'), '--prefix', join(work, 'root')];
    // Wine brings the libraries that Node for Windows depends on.
    const packages = [`nodejs=${version}`, ...(platform === 'win-64' ? ['--no-deps'] : [])];
    run(work, 'micromamba', 'create', '--yes', ...source, ...folders, ...packages);
  });
}

/** A root folder with Debian 13's Node and its libraries. Debian 12's Node is older than `engines` allows. */
export function debianNode(architecture: 'armhf' | 'arm64') {
  return cached(`node-debian-13-${architecture}`, (work) => {
    const [mirror] = run(work, 'apt-get', 'indextargets', '--format', '$(REPO_URI)', 'Label: Debian').split('\n');
    if (!mirror) throw new Error('apt knows no mirror of Debian. This host needs Debian; try `apt-get update`.');
    const keys = '/usr/share/keyrings/debian-archive-keyring.gpg';
    writeFileSync(join(work, 'sources.list'), `deb [signed-by=${keys}] ${mirror} trixie main\n`);
    writeFileSync(join(work, 'apt.conf'), aptSettings(work, architecture));
    for (const folder of ['lists', 'archives']) mkdirSync(join(work, folder, 'partial'), { recursive: true });

    const apt = (...words: string[]) => run(work, 'apt-get', '--config-file', 'apt.conf', ...words);
    apt('update', '--error-on=any');
    apt('install', '--yes', '--download-only', '--no-install-recommends', 'nodejs');
    for (const archive of readdirSync(join(work, 'archives')).filter((name) => name.endsWith('.deb')))
      run(work, 'dpkg-deb', '--extract', join('archives', archive), 'root');
    symlinkSync('usr/lib', join(work, 'root/lib'));
  });
}

/** Keeps apt to one folder, apart from this system's packages, lists and hooks. */
function aptSettings(folder: string, architecture: string) {
  return `
#clear APT::Architectures;
#clear APT::Update;
APT::Architecture "${architecture}";
APT::Architectures { "${architecture}"; };
Dir::Cache "${folder}";
Dir::State "${folder}";
Dir::State::status "/dev/null";
Dir::Etc::SourceList "${folder}/sources.list";
Dir::Etc::SourceParts "/dev/null";
Debug::NoLocking "true";
`;
}

/** `download` makes the folder `root` in the one that it is given. Only a whole download counts as cached. */
function cached(name: string, download: (work: string) => void) {
  const [folder, work] = [join(CACHE, name), join(CACHE, 'download')];
  if (existsSync(folder)) return folder;
  rmSync(work, { recursive: true, force: true });
  mkdirSync(work, { recursive: true });
  download(work);
  renameSync(join(work, 'root'), folder);
  rmSync(work, { recursive: true });
  return folder;
}
