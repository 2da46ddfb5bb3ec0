import { execSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readlinkSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import type { UsbMode } from 'r301t/usb';

export type Order = { type: 'press'; finger: string } | { type: 'lift' | 'stall' | 'report' };

export interface Identity {
  readonly vendorId: number;
  readonly productId: number;
  readonly speed: 'full' | 'high';
}

const GADGET = '/sys/kernel/config/usb_gadget/module';
const INTERFACE = '/sys/bus/usb/devices/1-1:1.0';

export const shell = (script: string) => execSync(`set -e\n${script}`, { encoding: 'utf8' });

export async function until(condition: () => unknown): Promise<void> {
  while (!condition()) await pause(50);
}

/** The kernel driver that holds the gadget's interface on the host's side. */
export function driver(): string | undefined {
  return existsSync(`${INTERFACE}/driver`) ? basename(readlinkSync(`${INTERFACE}/driver`)) : undefined;
}

/** A device on the guest's own bus, with one function, which `name` names in configfs. */
function createGadget({ vendorId, productId, speed }: Identity, name: string) {
  shell(`mkdir ${GADGET}; cd ${GADGET}
    echo ${vendorId} > idVendor; echo ${productId} > idProduct; echo ${speed}-speed > max_speed
    mkdir strings/0x409 configs/only.1 functions/${name}
    echo Simulator > strings/0x409/product; echo SIM1 > strings/0x409/serialnumber
    ln -s functions/${name} configs/only.1/function`);
  return {
    plug: async () => {
      writeFileSync(`${GADGET}/UDC`, 'dummy_udc.0');
      await until(() => existsSync(`${INTERFACE}/ep_81`));
    },
    unplug: async () => {
      writeFileSync(`${GADGET}/UDC`, '\n');
      await until(() => !existsSync('/sys/bus/usb/devices/1-1'));
    },
    remove: () =>
      shell(`cd ${GADGET}; rm configs/only.1/function; rmdir strings/0x409 configs/only.1 functions/${name}
        cd ..; rmdir ${GADGET}`),
  };
}

/** Plugs in the simulator. */
export async function plugModule(mode: UsbMode, identity: Identity) {
  const { plug, unplug, remove } = createGadget(identity, 'ffs.module');
  shell('mkdir -p /dev/module; mount -t functionfs module /dev/module');
  const firmware = fork('/app/firmware.mjs', [mode, '/dev/module']);
  await once(firmware, 'message');
  await plug();

  /** Resolves to whose fingers the library holds. */
  const order = async (what: Order): Promise<string[]> => {
    firmware.send(what);
    return (await once(firmware, 'message'))[0];
  };
  return {
    plug,
    unplug,
    order,
    /** Does as a flow's event asks. */
    follow: (finger: string) => (event: { type: string }) => {
      if (event.type === 'place-finger') void order({ type: 'press', finger });
      if (event.type === 'lift-finger') void order({ type: 'lift' });
    },
    remove: async () => {
      await unplug();
      firmware.kill('SIGKILL');
      await once(firmware, 'exit');
      shell('umount /dev/module');
      remove();
    },
  };
}

/** Plugs in a real flash disk, which becomes /dev/sda. */
export async function plugDisk(identity: Identity) {
  const { plug, unplug, remove } = createGadget(identity, 'mass_storage.disk');
  shell(
    `truncate -s 40M /tmp/disk; mkdosfs /tmp/disk; echo /tmp/disk > ${GADGET}/functions/mass_storage.disk/lun.0/file`,
  );
  await plug();
  await until(() => existsSync('/dev/sda'));
  return { remove: () => unplug().then(remove) };
}
