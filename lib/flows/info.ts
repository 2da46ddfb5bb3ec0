import { concatMap, map, type Observable } from 'rxjs';
import { count$ } from '../library/slots.js';
import { run$, type Sensor } from '../link/index.js';
import { commands } from '../protocol/commands.js';
import type { SystemParameters } from '../protocol/parameters.js';
import { flow$ } from './flow.js';

/** The module's settings, and how full it is. */
export interface Info extends Omit<SystemParameters, 'status' | 'systemId'> {
  /** Tells this event from the others. */
  readonly type: 'info';
  /** How many slots are in use. */
  readonly templateCount: number;
}

/** Reads the module's settings and counts its templates. Ends with `info`. */
export function info$(sensor: Sensor): Observable<Info> {
  return flow$(sensor, (turn) =>
    run$(turn, commands.readSysPara, {}).pipe(
      concatMap(({ capacity, securityLevel, address, packetSize, baudRate }) =>
        count$(turn).pipe(
          map((templateCount): Info => ({
            type: 'info',
            capacity,
            templateCount,
            securityLevel,
            address,
            packetSize,
            baudRate,
          })),
        ),
      ),
    ),
  );
}
