import { SensorError } from '../../lib/index.js';

/** Refuses a list as a whole. */
export function badList(message: string, hint: string): SensorError {
  return new SensorError('invalid-file', message, { hint });
}

/** Refuses a list for what is on one of its lines. */
export function badLine(line: number, cause: string, hint: string): SensorError {
  return badList(`Line ${line}: ${cause}`, hint);
}
