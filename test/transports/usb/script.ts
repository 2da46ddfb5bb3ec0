import { firstValueFrom, from, ReplaySubject, take, toArray } from 'rxjs';
import { framePackets } from '../../../lib/protocol/frame-packets.js';
import type { Packet } from '../../../lib/protocol/packet.js';
import { usb, type UsbDevice, type UsbOptions } from '../../../transports/usb/index.js';

export const bytes = (...digits: string[]) => new Uint8Array(Buffer.from(digits.join('').replaceAll(' ', ''), 'hex'));
export const digits = (data: Uint8Array) => Buffer.from(data).toString('hex');

/** What a read gives: bytes, a rejection with this message, a status, or nothing until the device is closed. */
export type Step = Uint8Array | Error | 'stall' | 'hang';

const IDS = { bulk: [0x1209, 0x0001], 'mass-storage': [0x2109, 0x7638], 'control-bulk': [0x0453, 0x9005] };

/** A device that plays back reads and logs calls, so that tests can spell out the wire format byte by byte. */
export function scriptedDevice(mode: keyof typeof IDS, reads: Step[] = []) {
  const log: string[] = [];
  const note = async (entry: string) => {
    log.push(entry);
    return { status: 'ok' as const };
  };
  const device: UsbDevice = {
    vendorId: IDS[mode][0],
    productId: IDS[mode][1],
    configuration: {
      interfaces: [
        {
          interfaceNumber: 0,
          alternate: {
            interfaceClass: mode === 'mass-storage' ? 0x08 : 0xff,
            endpoints: [
              { endpointNumber: 5, direction: 'in', type: 'interrupt', packetSize: 8 },
              { endpointNumber: 1, direction: 'in', type: 'bulk', packetSize: 64 },
              { endpointNumber: 2, direction: 'out', type: 'bulk', packetSize: 64 },
              { endpointNumber: 3, direction: 'in', type: 'bulk', packetSize: 64 },
              { endpointNumber: 4, direction: 'out', type: 'bulk', packetSize: 64 },
            ],
          },
        },
      ],
    },
    open: async () => void log.push('open'),
    close: async () => void log.push('close'),
    claimInterface: async (number) => void log.push(`claim ${number}`),
    releaseInterface: async (number) => void log.push(`release ${number}`),
    clearHalt: async (direction, number) => void log.push(`clear ${direction} ${number}`),
    transferOut: (number, data) => note(`out ${number} ${data.length > 40 ? `${data.length} bytes` : digits(data)}`),
    controlTransferIn: (setup) => note(`control in ${Object.values(setup).join(' ')}`),
    controlTransferOut: (setup, data) => note(`control out ${Object.values(setup).join(' ')} [${data}]`),
    transferIn: async (number, length) => {
      log.push(`in ${number} ${length}`);
      const step = reads.shift() ?? 'hang';
      if (step instanceof Error) throw step;
      if (step === 'hang') return new Promise(() => {});
      return step === 'stall' ? { status: 'stall' } : { status: 'ok', data: new DataView(step.slice().buffer) };
    },
  };
  return { device, log };
}

export async function openScripted(mode: keyof typeof IDS, reads: Step[], options: UsbOptions = {}) {
  const { device, log } = scriptedDevice(mode, reads);
  const connection = await firstValueFrom(from(usb({ device, ...options }).open()));
  log.splice(0, 2);
  const packets$ = new ReplaySubject<Packet>();
  connection.bytes$.pipe(framePackets()).subscribe(packets$);
  const received = (count: number) => firstValueFrom(packets$.pipe(take(count), toArray()));
  return { connection, device, log, packets$, received };
}
