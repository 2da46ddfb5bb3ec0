import { Subscription } from 'rxjs';
import { concatBytes } from '../../../lib/protocol/bytes.js';
import type { Endpoints, UsbFunction } from './endpoints.js';
import { MAX_TRANSFER, type RawModule } from './raw-module.js';

/** `control-bulk` mode: the module moves only what a vendor's request has announced, and stalls on anything else. */
export function announced(module: RawModule, endpoints: Endpoints): UsbFunction {
  let writing: { readonly length: number; data: Uint8Array } | undefined;
  let reading = Subscription.EMPTY;

  return {
    receive(bytes) {
      if (writing === undefined || writing.data.length + bytes.length > writing.length) {
        endpoints.halt('out');
        return;
      }
      const data = (writing.data = concatBytes([writing.data, bytes]));
      if (data.length < writing.length) return;
      writing = undefined;
      module.write(data);
    },
    control({ requestType, recipient, request, value, index }) {
      if (requestType !== 'vendor' || recipient !== 'device' || index !== 0 || request > 1) return undefined;
      // Only the larger image's length does not fit in `wValue`.
      const length = value === MAX_TRANSFER % 0x10000 ? MAX_TRANSFER : value;
      reading.unsubscribe();
      endpoints.discard();
      writing = request === 0 || module.expectsData ? { length, data: new Uint8Array() } : undefined;
      if (writing === undefined) reading = module.read$(length).subscribe((data) => endpoints.send(data));
      return new Uint8Array(10);
    },
  };
}
