import * as t from 'io-ts';
import { checkedOptions, integer, oneOf, rule } from '../../lib/protocol/check.js';
import { SensorError } from '../../lib/protocol/error.js';
import { IMAGE_SIZES_TEXT, isImageSize } from '../../lib/protocol/image.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES } from '../../lib/protocol/template.js';
import { Name, objectOrFinder } from '../common/options.js';
import type { UsbDevice, UsbMode } from '../common/usb-device.js';

/** The options of {@link usb}. With none, it takes the one connected module that has known ids. */
export interface UsbOptions {
  /** Look for this vendor id in place of the known ones. Give `productId` too. */
  readonly vendorId?: number | undefined;
  /** Look for this product id. */
  readonly productId?: number | undefined;
  /** Picks one of several modules. */
  readonly serialNumber?: string | undefined;
  /** Picks one of several modules by the socket it is in, as {@link listUsbModules} gives it, such as `1-1.4`. */
  readonly location?: string | undefined;
  /**
   * Use this device and look for none. A device object dies with an unplug, so to outlive one, give a function that
   * finds the device. It is called for each connection.
   */
  readonly device?: UsbDevice | (() => Promise<UsbDevice | undefined>) | undefined;
  /** Overrides what the ids and descriptors suggest. */
  readonly mode?: UsbMode | undefined;
  /** The IN endpoint, by number (1) or address (0x81). Default: the first bulk one. */
  readonly inEndpoint?: number | undefined;
  /** The OUT endpoint. Default: the first bulk one. */
  readonly outEndpoint?: number | undefined;
  /** The bytes in a template. Default: as many as the module gives, up to 512. Not used in `bulk` mode. */
  readonly templateSize?: number | undefined;
  /** The size of the module's images. Default 192 × 192. Not used in `bulk` mode. */
  readonly imageSize?:
    | {
        /** In pixels, such as 192 or 256. */
        readonly width: number;
        /** In pixels, such as 192 or 288. */
        readonly height: number;
      }
    | undefined;
  /** In how many equal transfers an image is read. Default 2. Not used in `bulk` mode. */
  readonly imageReadParts?: 1 | 2 | 4 | 8 | undefined;
  /** In how many it is written. Default 2 in `mass-storage` mode and 4 in `control-bulk`. */
  readonly imageWriteParts?: 1 | 2 | 4 | 8 | undefined;
}

const Id = integer(0, 0xffff);
const Endpoint = integer(1, 15);
const Parts = oneOf([1, 2, 4, 8]);
const Size = t.type({ width: t.number, height: t.number });
const Options = t.partial({
  vendorId: Id,
  productId: Id,
  serialNumber: Name,
  location: Name,
  device: objectOrFinder('a WebUSB-shaped device', 'transferIn'),
  mode: oneOf(['bulk', 'mass-storage', 'control-bulk']),
  inEndpoint: rule(`${Endpoint.name}, or from 0x81 to 0x8f`, t.union([Endpoint, integer(0x81, 0x8f)]).is),
  outEndpoint: Endpoint,
  templateSize: integer(MIN_TEMPLATE_BYTES, MAX_TEMPLATE_BYTES),
  imageSize: rule(
    `a width and a height of ${IMAGE_SIZES_TEXT}`,
    (size): size is object => Size.is(size) && isImageSize(size.width, size.height),
  ),
  imageReadParts: Parts,
  imageWriteParts: Parts,
});

export function checkOptions(options: UsbOptions): void {
  const { vendorId, productId, serialNumber, location, device } = checkedOptions(Options, options);
  if ((vendorId === undefined) !== (productId === undefined)) {
    throw new SensorError('invalid-argument', 'Give both `vendorId` and `productId`, or neither.');
  }
  if (device !== undefined && (vendorId ?? serialNumber ?? location) !== undefined) {
    throw new SensorError('invalid-argument', 'Give a `device` or a way to find one, not both.');
  }
}
