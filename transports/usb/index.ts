/**
 * The transport for the module's own USB port, on the `usb` package. For a USB serial adapter, use `r301t/uart`.
 *
 * @module r301t/usb
 */
export type {
  UsbConfiguration,
  UsbControlSetup,
  UsbDevice,
  UsbEndpoint,
  UsbMode,
  UsbTransferResult,
} from '../common/usb-device.js';
export { listUsbModules, type UsbModuleInfo } from './find.js';
export type { UsbOptions } from './options.js';
export { usb } from './usb.js';
