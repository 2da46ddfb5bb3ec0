/** An event as JSON. An error in it has its code and message, where `JSON.stringify` would leave the message out. */
export function toJson(event: object): string {
  return JSON.stringify(event, (_, value: unknown) =>
    value instanceof Error ? { code: 'code' in value ? value.code : 'internal', message: value.message } : value,
  );
}
