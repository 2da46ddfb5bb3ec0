import { SensorError } from '../../lib/protocol/error.js';

/**
 * Makes a change of speed all or nothing. If the adapter refuses a rate, the port is put back and the change fails with
 * `unsupported`. A port that will not take its old rate either is gone, and goes to `lost`.
 */
export function speedChanger(
  name: string,
  initial: number,
  apply: (baudRate: number) => Promise<void>,
  lost: (error: unknown) => never,
): (baudRate: number) => Promise<void> {
  let current = initial;
  return async (baudRate) => {
    try {
      await apply(baudRate);
      current = baudRate;
    } catch (cause) {
      await apply(current).catch(lost);
      throw refusedRate(name, baudRate, cause);
    }
  };
}

export function refusedRate(name: string, baudRate: number, cause: unknown): SensorError {
  return new SensorError('unsupported', `The adapter on ${name} cannot run at ${baudRate} baud.`, {
    cause,
    hint: 'Choose a common rate, such as 57600 or 115200, or use another adapter.',
  });
}
