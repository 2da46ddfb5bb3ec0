// Boots Linux in QEMU, where the built package meets the simulator as a USB device. An argument picks checks by name.
import { spawn, spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { writeCpio } from './cpio.js';
import { unpackDebian } from './debian.js';
import { guestSystem } from './system.js';

const QEMU = 'qemu-system-x86_64';
const LIMIT_MS = 15 * 60_000;

if (spawnSync(QEMU, ['--version']).error !== undefined) {
  console.error(`${QEMU} is missing. Install it with: apt-get install --no-install-recommends qemu-system-x86`);
  process.exit(1);
}

const project = join(import.meta.dirname, '../..');
const cache = join(project, '.cache/usb-vm');
const { kernel, files } = guestSystem(project, unpackDebian(cache));
const initrd = join(cache, `guest-${process.pid}.cpio`);
process.on('exit', () => rmSync(initrd, { force: true }));
writeCpio(initrd, files.set('/app/only', Buffer.from(process.argv[2] ?? '')));

const machine = {
  accel: 'tcg',
  smp: '2',
  m: '1536',
  nic: 'none',
  display: 'none',
  monitor: 'none',
  serial: 'stdio',
  kernel,
  initrd,
  append: 'console=ttyS0 loglevel=1 panic=-1 mitigations=off',
};
const args = ['-no-reboot', ...Object.entries(machine).flatMap(([name, value]) => [`-${name}`, value])];
const guest = spawn(QEMU, args, { stdio: ['ignore', 'pipe', 'inherit'], timeout: LIMIT_MS });

const counts = { passed: 0, failed: 0 };
let finished = false;
for await (const line of createInterface({ input: guest.stdout })) {
  if (line.startsWith('  ✔ ')) counts.passed++;
  if (line.startsWith('  ✘ ')) counts.failed++;
  if (line === 'checks ended with status 0') finished = true;
  if (!finished) console.log(line);
}
if (!finished || counts.passed + counts.failed === 0) {
  console.log('  ✘ the checks run to their end');
  counts.failed++;
}
console.log(`\n${counts.passed} passed, ${counts.failed} failed`);
process.exitCode = counts.failed === 0 ? 0 : 1;
