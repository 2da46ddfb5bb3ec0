import { of, type Observable } from 'rxjs';
import type { ImageDepth } from '../../protocol/image.js';
import { whenReady$ } from '../commands/ask.js';
import type { Parameters } from './session.js';
import { INTERNAL, type Turn } from '../turns/turn.js';

/** What is known of the module at one moment. */
export interface Module {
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
}

/** Connects and gets in step if need be, and emits what is known. */
export function module$(turn: Turn): Observable<Module> {
  return whenReady$(turn, ({ parameters, reportsParameters, line: { baudRate, connection }, uploads }) =>
    of({
      parameters,
      reportsParameters,
      address: turn[INTERNAL].link.addresses.current,
      baudRate,
      canSetBaudRate: connection.setBaudRate !== undefined,
      imageDepth: connection.imageDepth,
      templateLength: uploads.lengthOf('template'),
      imageLength: uploads.lengthOf('image'),
    }),
  );
}
