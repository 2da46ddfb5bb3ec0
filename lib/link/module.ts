import { of, type Observable } from 'rxjs';
import type { ImageDepth } from '../protocol/image.js';
import { whenReady$ } from './ask.js';
import type { Parameters } from './session.js';
import { INTERNAL, type Turn } from './turn.js';

/** What is known of the module at one moment. */
export interface Module {
  /** The same for as long as the port stays open, as a key to what others learn about this module. */
  readonly id: object;
  /** Rises at every sign that it was without power for a while, and so may be another module. */
  readonly outages: number;
  /** Its settings, as it reports them. */
  readonly parameters: Parameters;
  /** The address and the speed at which it answers. A new one in `parameters` may wait for a power cycle. */
  readonly address: number;
  readonly baudRate: number | undefined;
  /** If not, they are the model's, and the security level is 0. */
  readonly reportsParameters: boolean;
  /** Whether the transport can follow it to another speed. */
  readonly canSetBaudRate: boolean;
  readonly imageDepth: ImageDepth;
  /** The bytes in one of its templates and images, once it has sent one. */
  readonly templateLength: number | undefined;
  readonly imageLength: number | undefined;
  /** Set if the transport reads templates up to a guessed size. */
  readonly templateLimit: number | undefined;
}

/** Whether there has been any sign of another module since this one was on the line. */
export function mayBeSwapped(turn: Turn, { id, outages }: Module): boolean {
  const { session } = turn[INTERNAL].link;
  return session?.id !== id || session.sync.outages !== outages;
}

/** Connects and gets in sync if need be, and emits what is known. */
export function module$(turn: Turn): Observable<Module> {
  return whenReady$(turn, ({ id, parameters, reportsParameters, line: { baudRate, connection }, uploads, sync }) =>
    of({
      id,
      outages: sync.outages,
      parameters,
      reportsParameters,
      address: turn[INTERNAL].link.addresses.current,
      baudRate,
      canSetBaudRate: connection.setBaudRate !== undefined,
      imageDepth: connection.imageDepth,
      templateLength: uploads.lengthOf('template'),
      imageLength: uploads.lengthOf('image'),
      templateLimit: connection.templateLimit,
    }),
  );
}
