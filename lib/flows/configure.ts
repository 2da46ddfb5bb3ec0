import * as t from 'io-ts';
import { catchError, concatMap, filter, from, map, tap, throwError, toArray, type Observable } from 'rxjs';
import { changeSetting$, module$, run$, type Module, type Sensor, type Turn } from '../link/index.js';
import { Flag, integer, oneOf, Uint32 } from '../protocol/check.js';
import { commands } from '../protocol/commands.js';
import { amend, SensorError } from '../protocol/error.js';
import { BAUD_RATES, PACKET_SIZES, type SystemParameters } from '../protocol/parameters.js';
import { flow$ } from './flow.js';

/** The settings to change. The module keeps them through a power cut. */
export interface ConfigureOptions {
  /** From 1, the most lenient, to 5. It is `unsupported` on a module whose present level is outside that scale. */
  readonly securityLevel?: number | undefined;
  /** 32, 64, 128 or 256. */
  readonly packetSize?: number | undefined;
  /** Turns USB on or off from the UART, and the UART from USB. */
  readonly otherPort?: boolean | undefined;
  /** A 32-bit number. A module whose password is forgotten cannot be used again. */
  readonly password?: number | undefined;
  /** A 32-bit number. The module answers to no other. */
  readonly address?: number | undefined;
  /** A multiple of 9600, up to 115200. */
  readonly baudRate?: number | undefined;
}

/** The module has taken the changes. The values here are the ones in force now. */
export interface Configured extends Pick<SystemParameters, 'baudRate' | 'securityLevel' | 'packetSize' | 'address'> {
  /** Tells this event from the others. */
  readonly type: 'configured';
  /** The settings that keep their old value until the module's next power cycle. This sensor then finds the new one. */
  readonly afterPowerCycle: readonly (keyof ConfigureOptions)[];
}

const SecurityLevel = integer(1, 5);
const Options = t.partial({
  securityLevel: SecurityLevel,
  packetSize: oneOf(PACKET_SIZES),
  otherPort: Flag,
  password: Uint32,
  address: Uint32,
  baudRate: oneOf(BAUD_RATES),
});

/** The ones that can part the link from the module come last. */
const ORDER = ['securityLevel', 'packetSize', 'otherPort', 'password', 'address', 'baudRate'] as const;

/**
 * Changes settings, reconnects with each new value and confirms it, also when a reply is lost. Ends with `configured`.
 * A change that has begun is finished even if you unsubscribe.
 */
export function configure$(sensor: Sensor, options: ConfigureOptions): Observable<Configured> {
  const work = (turn: Turn): Observable<Configured> => {
    const names = ORDER.filter((name) => options[name] !== undefined);
    if (names.length === 0) throw new SensorError('invalid-argument', `Give at least one of ${ORDER.join(', ')}.`);
    return from(names).pipe(
      concatMap((name, i) =>
        set$(turn, name, Number(options[name])).pipe(
          catchError((error: unknown) => throwError(() => (i === 0 ? error : partly(error, names.slice(0, i))))),
          filter((effect) => effect === 'after-power-cycle'),
          map(() => name),
        ),
      ),
      toArray(),
      concatMap((afterPowerCycle) =>
        module$(turn).pipe(
          map(({ parameters, address, baudRate = parameters.baudRate }): Configured => {
            const { securityLevel, packetSize } = parameters;
            return { type: 'configured', baudRate, securityLevel, packetSize, address, afterPowerCycle };
          }),
        ),
      ),
    );
  };
  return flow$(sensor, work, options, Options);
}

function partly(error: unknown, done: readonly string[]): unknown {
  return amend(error, `The module has taken the new ${done.join(', ')}.`, 'Use the new values of those from now on.');
}

function set$(turn: Turn, name: keyof ConfigureOptions, value: number): Observable<'now' | 'after-power-cycle'> {
  if (name === 'otherPort') return run$(turn, commands.control, { on: value }).pipe(map(() => 'now'));
  if (name !== 'securityLevel') return changeSetting$(turn, name, value);
  return module$(turn).pipe(
    tap(checkScale),
    concatMap(() => changeSetting$(turn, name, value)),
  );
}

/** A Hi-Link's levels run from 1 to 28, so that 5, meant as the strictest, would loosen it. */
function checkScale({ reportsParameters, parameters: { securityLevel } }: Module): void {
  if (!reportsParameters || SecurityLevel.is(securityLevel)) return;
  const message = `The module's security level is ${String(securityLevel)}, so its scale is not 1 to 5. Nothing was changed.`;
  throw new SensorError('unsupported', message, {
    hint: "Leave the level as it is, or set it with the vendor's tool.",
  });
}
