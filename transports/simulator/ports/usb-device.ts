import { AsyncSubject, firstValueFrom, from, identity, takeUntil, timeout, type SchedulerLike } from 'rxjs';
import type { Connection } from '../../../lib/link/transport.js';
import { hasCode } from '../../../lib/protocol/error.js';
import type { UsbControlSetup, UsbDevice, UsbMode, UsbTransferResult } from '../../common/usb-device.js';
import { Flag, oneOf } from '../../../lib/protocol/check.js';
import { check, checked } from '../check.js';
import type { Simulator } from '../simulator.js';
import { announced } from './announced.js';
import { drive } from './drive.js';
import { Endpoints, type UsbFunction } from './endpoints.js';
import { RawModule } from './raw-module.js';
import { stream } from './stream.js';

/** How a simulator shows itself on USB. */
export interface SimulatedUsbOptions {
  /** Decides the ids, the descriptors and the wire format. Default `mass-storage`. */
  readonly mode?: UsbMode | undefined;
  /** Replies come without their stale filler, and in `bulk` mode a few bytes at a time. Default `false`. */
  readonly shortReads?: boolean | undefined;
  /** A read when there is nothing new gives the last reply again, in place of blocking. Default `true`. */
  readonly repeatsReply?: boolean | undefined;
  /**
   * `node-usb`, the default, is like the `usb` package: it rejects on a stall or a timeout, and cannot close during a
   * read. `webusb` is like a browser: a stall is a status, there are no timeouts, and closing aborts a read.
   */
  readonly api?: 'node-usb' | 'webusb' | undefined;
}

/** A simulator behind a WebUSB-shaped device. */
export interface SimulatedUsbDevice extends UsbDevice {
  /** Halts an endpoint of the open device until the host clears it. */
  stall(direction: 'in' | 'out'): void;
}

const RULES = {
  mode: oneOf(['bulk', 'mass-storage', 'control-bulk']),
  shortReads: Flag,
  repeatsReply: Flag,
  api: oneOf(['node-usb', 'webusb']),
};
/** No module is known to use `bulk`, so that one has the ids which pid.codes keeps for tests. */
const IDENTITIES = {
  bulk: { vendorId: 0x1209, productId: 0x0001, interfaceClass: 0xff },
  'mass-storage': { vendorId: 0x2109, productId: 0x7638, interfaceClass: 0x08 },
  'control-bulk': { vendorId: 0x0453, productId: 0x9005, interfaceClass: 0xff },
};
const NUMBERS = { in: 1, out: 2 };

/** From one `open()` to the close or the unplug. */
interface Session {
  readonly connection: Connection;
  readonly endpoints: Endpoints;
  readonly function: UsbFunction;
  /** Fails with the reason why the session ended. */
  readonly ended$: AsyncSubject<never>;
  claimed: boolean;
  reads: number;
}

/**
 * Puts a simulator's USB port behind a WebUSB-shaped device, with 8-bit images. Unlike a real one, the device can be
 * opened again after a replug.
 *
 * @example
 * ```ts
 * const sensor = createSensor(usb({ device: simulatedUsbDevice(createSimulator(), { mode: 'control-bulk' }) }));
 * ```
 */
export function simulatedUsbDevice(sim: Simulator, options: SimulatedUsbOptions = {}): SimulatedUsbDevice {
  const given = checked('options', options, RULES);
  const settings = { mode: 'mass-storage', shortReads: false, repeatsReply: true, api: 'node-usb', ...given } as const;
  const { vendorId, productId, interfaceClass } = IDENTITIES[settings.mode];
  const transport = sim.connect({ imageDepth: 8 });
  const likeNode = settings.api === 'node-usb';
  let session: Session | undefined;

  /** Runs a call as a promise, so that what it throws is a rejection. */
  const during = async <T>(call: (session: Session) => T | Promise<T>): Promise<T> => {
    if (session === undefined) throw new Error('Disconnected');
    return call(session);
  };
  const onEndpoint = <T>(
    direction: 'in' | 'out',
    number: number,
    call: (session: Session) => T | Promise<T>,
  ): Promise<T> =>
    during((session) => {
      if (!session.claimed || number !== NUMBERS[direction]) throw new Error('endpoint not found');
      return call(session);
    });
  const resultOf = (bytes: Uint8Array | 'stall'): UsbTransferResult => {
    if (bytes !== 'stall') return { status: 'ok', data: new DataView(bytes.slice().buffer) };
    if (likeNode) throw new Error('Stall');
    return { status: 'stall' };
  };
  const control = (setup: UsbControlSetup, length: number): Promise<UsbTransferResult> =>
    during((session) => resultOf(session.function.control(setup)?.subarray(0, length) ?? 'stall'));
  const refuseDuringRead = ({ reads }: Session): void => {
    if (likeNode && reads > 0) throw new Error('A transfer is pending');
  };
  const end = (reason: string): void => {
    session?.ended$.error(new Error(reason));
    session?.connection.close();
    session = undefined;
  };

  const endpoints = (['in', 'out'] as const).map(
    (direction) => ({ direction, endpointNumber: NUMBERS[direction], type: 'bulk', packetSize: 64 }) as const,
  );
  return {
    vendorId,
    productId,
    configuration: { interfaces: [{ interfaceNumber: 0, alternate: { interfaceClass, endpoints } }] },
    get opened() {
      return session !== undefined;
    },
    async open() {
      if (session !== undefined) return;
      const connection = await firstValueFrom(from(transport.open())).catch((cause: unknown) => {
        throw new Error(hasCode(cause, 'port-busy') ? 'Busy' : 'Disconnected', { cause });
      });
      session = begin(connection, transport.scheduler, settings);
      connection.bytes$.subscribe({ error: () => end('Disconnected') });
    },
    close: () =>
      during((session) => {
        refuseDuringRead(session);
        end('The transfer was cancelled.');
      }),
    claimInterface: () =>
      during((session) => {
        session.claimed = true;
      }),
    releaseInterface: () =>
      during((session) => {
        refuseDuringRead(session);
        session.claimed = false;
      }),
    transferIn: (number, length, ms = 1000) =>
      onEndpoint('in', number, async (session) => {
        refuseDuringRead(session);
        const expire = timeout<Uint8Array | 'stall', never>({
          first: ms,
          with: cancelled,
          scheduler: transport.scheduler,
        });
        const read$ = session.endpoints.read$(length).pipe(takeUntil(session.ended$), likeNode ? expire : identity);
        session.reads++;
        return resultOf(await firstValueFrom(read$).finally(() => session.reads--));
      }),
    transferOut: (number, data) =>
      onEndpoint('out', number, (session) => {
        if (!session.endpoints.isHalted('out')) session.function.receive(data.slice());
        return session.endpoints.isHalted('out') ? resultOf('stall') : { status: 'ok', bytesWritten: data.length };
      }),
    controlTransferIn: control,
    controlTransferOut: (setup) => control(setup, 0),
    clearHalt: (direction, number) => onEndpoint(direction, number, ({ endpoints }) => endpoints.clearHalt(direction)),
    stall(direction) {
      check('direction', direction, oneOf(['in', 'out']));
      session?.endpoints.halt(direction);
    },
  };
}

function begin(
  connection: Connection,
  scheduler: SchedulerLike | undefined,
  settings: Required<SimulatedUsbOptions>,
): Session {
  const endpoints = new Endpoints();
  const wrap = settings.mode === 'mass-storage' ? drive : announced;
  return {
    connection,
    endpoints,
    function:
      settings.mode === 'bulk'
        ? stream(connection, endpoints, settings.shortReads)
        : wrap(new RawModule(connection, scheduler, settings), endpoints),
    ended$: new AsyncSubject(),
    claimed: false,
    reads: 0,
  };
}

function cancelled(): never {
  throw new Error('Cancelled');
}
