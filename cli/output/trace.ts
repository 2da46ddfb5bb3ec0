import { map, type OperatorFunction } from 'rxjs';
import type { TraceEvent } from '../../lib/index.js';

/** One line for each packet, timed in seconds from the first. */
export function traceLines(): OperatorFunction<TraceEvent, string> {
  let start: number | undefined;
  return map(({ time, direction, type, text }) => {
    start ??= time;
    const seconds = ((time - start) / 1000).toFixed(3);
    return `${seconds.padStart(8)} ${direction === 'sent' ? '>' : '<'} ${type.padEnd(7)} ${text}`;
  });
}
