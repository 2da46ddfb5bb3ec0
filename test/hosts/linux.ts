import { join } from 'node:path';
import { condaNode, debianNode, need } from './downloads.js';
import type { Host } from './host.js';

const LINUX = {
  portOf: (pty: string) => pty,
  unlock: 'echo "$R301T_PERSON" >> "who came.txt"',
};

export function otherNode(version: number): Host {
  return { ...LINUX, node: [join(condaNode(version, 'linux-64'), 'bin/node')] };
}

export function underQemu(emulator: string, architecture: 'armhf' | 'arm64'): Host {
  need(emulator, "Install Debian's qemu-user-static.");
  const root = debianNode(architecture);
  return { ...LINUX, node: [emulator, '-L', root, join(root, 'usr/bin/node')] };
}
