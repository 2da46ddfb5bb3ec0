import { failureOf } from '../../lib/door/for-adapters.js';

/** An event as JSON. An error in it has its code and message, where `JSON.stringify` would leave the message out. */
export function toJson(event: object): string {
  return JSON.stringify(event, (_, value: unknown) =>
    value instanceof Error ? { ...failureOf(value), hint: undefined } : value,
  );
}
