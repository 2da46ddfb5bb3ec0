import { MissingPackage } from '../../lib/door/for-adapters.js';
import type { SerialPortInfo } from '../../transports/uart/index.js';
import type { UsbModuleInfo } from '../../transports/usb/index.js';
import type { Output } from '../output/output.js';
import { hex } from '../output/text.js';

export type FoundPort = ({ readonly kind: 'serial' } & SerialPortInfo) | ({ readonly kind: 'usb' } & UsbModuleInfo);

/** The USB modules with known ids, and then the serial ports. None is opened. */
export async function findPorts(output: Output): Promise<FoundPort[]> {
  const [modules, serial] = await Promise.all([
    import('../../transports/usb/index.js')
      .then(({ listUsbModules }) => listUsbModules())
      .catch((error: unknown) => {
        if (!(error instanceof MissingPackage)) throw error;
        output.aside({ text: `USB modules are not listed. ${error.message}`, tone: 'warning' }, error.hint);
        return [];
      }),
    import('../../transports/uart/index.js').then(({ listSerialPorts }) => listSerialPorts()),
  ]);
  return [
    ...modules.map((module): FoundPort => ({ kind: 'usb', ...module })),
    ...serial.map((port): FoundPort => ({ kind: 'serial', ...port })),
  ];
}

/** What to type to use it. */
export function flagFor(port: FoundPort): string {
  return port.kind === 'serial' ? `--port ${port.path}` : `--usb ${hex(port.vendorId, 4)}:${hex(port.productId, 4)}`;
}
