import { messageOf, SensorError } from '../../lib/protocol/error.js';
import { bestEffort } from '../common/errors.js';
import type { UsbDevice } from '../common/usb-device.js';
import { formatIds } from './ids.js';
import { INTERFACE } from './layout.js';
import { systemView, type SystemView } from './sysfs.js';

/** Claiming twice through one object succeeds, so the system cannot keep two sensors apart there. */
const claimed = new WeakSet<UsbDevice>();

/** Takes the module's interface. Resolves to the way to leave the device as it was found. */
export async function claim(device: UsbDevice): Promise<() => Promise<void>> {
  let view = await systemView(device);
  refuseIfTaken(device, view);
  claimed.add(device);

  const undo: (() => unknown)[] = [() => claimed.delete(device)];
  const giveBack = async (): Promise<void> => {
    for (const step of undo.splice(0).reverse()) await bestEffort(step);
  };
  try {
    undo.push(() => device.close());
    if (device.opened !== true) await device.open();
    if (!isConfigured(device)) {
      await device.selectConfiguration?.(1);
      // Only now is there an interface for Linux to bind its driver to.
      view = await systemView(device);
    }
    if (view?.driver === 'usb-storage') {
      await device.detachKernelDriver?.(INTERFACE);
      undo.push(() => device.attachKernelDriver?.(INTERFACE));
    }
    await device.claimInterface(INTERFACE);
    undo.push(() => device.releaseInterface(INTERFACE));
    return giveBack;
  } catch (error) {
    await giveBack();
    throw whyNotClaimed(device, error);
  }
}

/** Where WebUSB gives `null`, the `usb` package throws. */
function isConfigured(device: UsbDevice): boolean {
  try {
    return Boolean(device.configuration);
  } catch (error) {
    if (/not configured|active configuration/i.test(messageOf(error))) return false;
    throw error;
  }
}

/** Detaching would succeed in all these cases, and take the device from under its user. */
function refuseIfTaken(device: UsbDevice, view: SystemView | undefined): void {
  if (claimed.has(device) || view?.driver === 'usbfs') throw busy(device);
  if (view?.diskInUse) {
    throw new SensorError('port-busy', `USB device ${formatIds(device)} is a disk that is mounted for writing.`, {
      hint: 'Make sure that it is the fingerprint module, then unmount it.',
    });
  }
  if (view?.driver !== undefined && view.driver !== 'usb-storage') {
    throw new SensorError('port-busy', `USB device ${formatIds(device)} belongs to the ${view.driver} driver.`, {
      hint: 'Check the ids. If it is a USB serial adapter, use its serial port.',
    });
  }
}

/** The `usb` package starts each message with the method's name, so the word "claim" says nothing of the cause. */
function whyNotClaimed(device: UsbDevice, cause: unknown): SensorError {
  const ids = formatIds(device);
  const reason = String(cause);
  if (/permission|access.*denied|not permitted|SecurityError|NotAllowedError|EACCES/i.test(reason)) {
    const [vendor = '', product = ''] = ids.split(':');
    const rule = `SUBSYSTEM=="usb", ATTR{idVendor}=="${vendor}", ATTR{idProduct}=="${product}", MODE="0660", GROUP="plugdev"`;
    return new SensorError('permission-denied', `You are not allowed to open USB device ${ids}.`, {
      cause,
      hint: `On Linux, put the udev rule \`${rule}\` in /etc/udev/rules.d/70-r301t.rules, join that group and replug the module.`,
    });
  }
  if (/incompatible driver|WinUSB|NOT_SUPPORTED/i.test(reason)) {
    return new SensorError('port-not-found', `USB device ${ids} does not have the WinUSB driver.`, {
      cause,
      transient: false,
      hint: 'Install WinUSB for it, with Zadig for example, or use a serial adapter.',
    });
  }
  if (/disconnected|no such device|no device|device not found|NotFoundError/i.test(reason)) {
    return new SensorError('port-not-found', `USB device ${ids} is no longer connected.`, { cause });
  }
  if (/exclusive/i.test(reason)) {
    return busy(
      device,
      cause,
      'Close the program that has claimed it. If macOS has taken it for a drive, not even root can claim it: use a serial adapter.',
    );
  }
  // Error 5 is how Windows says that a device is taken. WebUSB gives no cause, and this is the likeliest.
  if (/busy|in use|\(error 5\)|unable to claim/i.test(reason)) return busy(device, cause);
  return new SensorError('port-not-found', `Could not open USB device ${ids} (${messageOf(cause)}).`, {
    cause,
    hint: 'Replug the module. On Windows it needs the WinUSB driver.',
  });
}

function busy(
  device: UsbDevice,
  cause?: unknown,
  hint = 'Close the program or the other sensor that has claimed it.',
): SensorError {
  return new SensorError('port-busy', `USB device ${formatIds(device)} is already in use.`, { cause, hint });
}
