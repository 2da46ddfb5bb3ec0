import * as t from 'io-ts';
import { integer, oneOf, rule } from '../../lib/protocol/check.js';
import { messageOf, SensorError, type SensorErrorCode } from '../../lib/protocol/error.js';

export const FORMAT = 'r301t-recording';
export const VERSION = 1;
/** Twice what `--record` writes, so that a file still opens after an editor has saved it as UTF-16. */
export const MAX_RECORDING_BYTES = 32 * 2 ** 20;

/** The most bytes that one line holds. */
export const MAX_CHUNK_BYTES = 2 ** 17;

/** Takes the place of each byte that may be a secret's, and is in no whole packet. No run of them makes a checksum right. */
export const FILLER = 0x3f;

export type Direction = 'sent' | 'received';

const Ms = rule('a time', (ms): ms is number => typeof ms === 'number' && ms >= 0 && ms <= Number.MAX_SAFE_INTEGER);
const Count = integer(1, 2 ** 31);
const Hex = rule(
  'hex',
  (text): text is string =>
    typeof text === 'string' && text.length % 2 === 0 && text.length <= 2 * MAX_CHUNK_BYTES && !/[^\da-f]/i.test(text),
);
const Code = rule('a code', (code): code is SensorErrorCode => typeof code === 'string' && /^[a-z-]{1,40}$/.test(code));
const Failure = t.type({ code: Code, message: t.string, hint: t.string, transient: t.boolean });

/** The fields of each line that follows the header, besides its `time` and its `type`. */
const FIELDS = {
  open: t.intersection([
    t.type({ took: Ms, imageDepth: oneOf([4, 8] as const), setsBaudRate: t.boolean, hasTouch: t.boolean }),
    t.partial({ kind: oneOf(['wire', 'usb', 'network'] as const), baudRate: Count, templateLimit: Count }),
  ]),
  'not-opened': t.type({ took: Ms, error: Failure }),
  sent: t.type({ bytes: Hex }),
  received: t.type({ bytes: Hex }),
  speed: t.intersection([t.type({ took: Ms, baudRate: Count }), t.partial({ error: Failure })]),
  touch: t.type({ level: t.boolean }),
  lost: t.partial({ error: Failure }),
  close: t.type({}),
  gap: t.type({}),
};
type Fields = typeof FIELDS;

export type Entry =
  | { [T in keyof Fields]: { time: number; type: T } & t.TypeOf<Fields[T]> }[keyof Fields]
  // A header, as it is read.
  | { time: 0; type: 'start'; started: string | undefined };

const Line = t.type({ time: Ms, type: t.string });
const BY_TYPE = new Map<string, { is: (value: unknown) => boolean }>(Object.entries(FIELDS));

export function isEntry(value: unknown): value is Entry {
  return Line.is(value) && BY_TYPE.get(value.type)?.is(value) === true;
}

export type Failure = t.TypeOf<typeof Failure>;

/** A port's error as a line holds it. Any but a `SensorError` gets the code that the link would give it. */
export function failureOf(error: unknown, otherwise: SensorErrorCode): Failure {
  const { code, message, hint, transient } =
    error instanceof SensorError ? error : new SensorError(otherwise, messageOf(error));
  return { code, message, hint, transient };
}
