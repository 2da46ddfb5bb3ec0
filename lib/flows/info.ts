import { concatMap, map, of, type Observable } from 'rxjs';
import { templateCount$ } from '../library/index.js';
import { module$, run$, type Sensor } from '../link/index.js';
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

/**
 * Reads the module's settings and counts its templates. Ends with `info`. For a module that does not report its
 * settings they are the model's, and `securityLevel` is 0.
 */
export function info$(sensor: Sensor): Observable<Info> {
  return flow$(sensor, (turn) =>
    module$(turn).pipe(
      concatMap((module) => (module.reportsParameters ? run$(turn, commands.readSysPara, {}) : of(module.parameters))),
      concatMap(({ capacity, securityLevel, address, packetSize, baudRate }) =>
        templateCount$(turn).pipe(
          map((templateCount): Info => ({
            type: 'info',
            capacity: turn.model.capacity ?? capacity,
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
