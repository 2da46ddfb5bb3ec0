import { failureOf } from './failure.js';

/** The JSON in a message, or `undefined` for anything else. */
export function jsonOf(text: { toString(): string } = ''): unknown {
  try {
    return JSON.parse(text.toString());
  } catch {
    return undefined;
  }
}

/** An event as JSON. An error in it has its code and message, where `JSON.stringify` would leave the message out. */
export function toJson(event: object): string {
  return JSON.stringify(event, (_, value: unknown) =>
    value instanceof Error ? { ...failureOf(value), hint: undefined } : value,
  );
}
