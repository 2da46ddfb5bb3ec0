import { failureOf } from './failure.js';

/** The JSON in a message, or `undefined` for anything else. */
export function jsonOf(text: { toString(): string } = ''): unknown {
  try {
    return JSON.parse(text.toString());
  } catch {
    return undefined;
  }
}

/** An event as JSON. An error in it, of whatever class, has only its code and its message. */
export function toJson(event: object): string {
  return JSON.stringify(event, function (this: Record<string, unknown>, key, value: unknown) {
    // `value` has been through its `toJSON` already.
    return this[key] instanceof Error ? { ...failureOf(this[key]), hint: undefined } : value;
  });
}
