import { SensorError } from '../../lib/index.js';

/** Refuses a list as a whole. */
export function badList(message: string, hint: string): SensorError {
  return new SensorError('invalid-file', message, { hint });
}

/** Refuses a list for what is on one of its lines. */
export function badLine(line: number, cause: string, hint: string): SensorError {
  return badList(`Line ${line}: ${cause}`, hint);
}

/** The start of a user's text for a message, with nothing that a terminal would obey. */
export function quote(text: string): string {
  return JSON.stringify(text.slice(0, 40).replace(/[^\P{Cc}\t\r\n]/gu, '\uFFFD'));
}
