import { expect } from 'chai';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { systemView } from '../../../transports/usb/sysfs.js';

const DEVICE = 'sys/bus/usb/devices/1-2.4';
const BLOCK = `${DEVICE}/1-2.4:1.0/host0/target0:0:0/0:0:0:0/block`;
const device = { vendorId: 0x2109, productId: 0x7638, bus: '001', ports: [2, 4] };

describe('what Linux knows of a USB device', () => {
  let root: string;
  const write = (files: Record<string, string>) => {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), `${text}\n`);
    }
  };
  const disk = (name: string, { ro = '0', size = '2048' } = {}) =>
    write({ [`${BLOCK}/${name}/ro`]: ro, [`${BLOCK}/${name}/size`]: size, [`${BLOCK}/${name}/dev`]: '8:16' });

  beforeEach(() => {
    root = mkdtempSync(join(tmpdir(), 'r301t-sysfs-'));
    write({ [`${DEVICE}/idVendor`]: '2109', [`${DEVICE}/idProduct`]: '7638', [`${DEVICE}/serial`]: 'A17' });
  });
  afterEach(() => rmSync(root, { recursive: true }));

  it('names the driver and the serial number', async () => {
    mkdirSync(join(root, DEVICE, '1-2.4:1.0'));
    symlinkSync('../../drivers/usb-storage', join(root, DEVICE, '1-2.4:1.0/driver'));
    expect(await systemView(device, root)).to.include({ driver: 'usb-storage', serialNumber: 'A17' });
  });

  it('does not take another device in the same socket for this one', async () => {
    expect(await systemView({ ...device, productId: 1 }, root)).to.equal(undefined);
  });

  for (const [what, name, traits, writableDisk] of [
    ['a flash disk', 'sdb', {}, true],
    ['a read-only disk', 'sdb', { ro: '1' }, false],
    ['a drive with no medium', 'sdb', { size: '0' }, false],
    ['a CD drive', 'sr0', {}, false],
  ] as const) {
    it(`counts ${what} as ${writableDisk ? '' : 'not '}writable`, async () => {
      disk(name, traits);
      expect(await systemView(device, root)).to.include({ writableDisk, diskInUse: false });
    });
  }

  for (const [what, files, diskInUse] of [
    ['mounted for writing', { 'proc/self/mountinfo': '40 1 8:17 / /mnt rw,relatime - vfat /dev/root rw' }, true],
    ['mounted by Btrfs', { 'proc/self/mountinfo': '40 1 0:50 / /mnt rw shared:1 - btrfs /dev/sdb1 rw,ssd' }, true],
    [
      'mounted read-only',
      { 'proc/self/mountinfo': '40 1 8:17 / /mnt ro - vfat /dev/sdb1 ro,errors=remount-ro' },
      false,
    ],
    ["beside another disk's mount", { 'proc/self/mountinfo': '40 1 8:1 / / rw - ext4 /dev/sda1 rw' }, false],
    ['used as swap', { 'proc/swaps': 'Filename Type\n/dev/sdb1    partition' }, true],
    ['under an encrypted volume', { [`${BLOCK}/sdb/sdb1/holders/dm-0`]: '' }, true],
  ] as const) {
    it(`counts a partition ${what} as ${diskInUse ? 'in use' : 'free'}`, async () => {
      disk('sdb');
      write({ [`${BLOCK}/sdb/sdb1/dev`]: '8:17', ...files });
      expect(await systemView(device, root)).to.include({ diskInUse });
    });
  }
});
