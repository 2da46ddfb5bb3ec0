import { map, type Observable } from 'rxjs';
import { run$, type Sensor } from '../link/index.js';
import { commands } from '../protocol/commands.js';
import { flow$ } from './flow.js';

/** A number from the module's generator. */
export interface RandomNumber {
  /** Tells this event from the others. */
  readonly type: 'random';
  /** From 0 to 2³² − 1. */
  readonly value: number;
}

/** Draws a 32-bit number. Ends with `random`. It crosses the wire in the clear, so make no keys of it. */
export function random$(sensor: Sensor): Observable<RandomNumber> {
  return flow$(sensor, (turn) =>
    run$(turn, commands.getRandomCode, {}).pipe(map(({ value }) => ({ type: 'random', value }))),
  );
}
