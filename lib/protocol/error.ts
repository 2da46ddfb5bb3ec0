/** Silence does not show which is at fault, the wiring or a module that is not listening. */
export const WAKE_IT = 'If the module is asleep or busy, try a finger on the glass, then a power cycle.';

const HINTS: Readonly<Record<SensorErrorCode, string>> = {
  'port-not-found': 'Check the cable and the name of the port. `r301t ports` lists what is connected.',
  'port-busy': 'Close the other program that has the port open.',
  'permission-denied': 'Give your user access to the port.',
  'no-response': `Check the wiring (TX to RX, RX to TX, a common ground), the power, the baud rate and the address. ${WAKE_IT} \`r301t doctor\` tries every baud rate.`,
  disconnected: 'Check the cable and the power. The next flow opens the port again.',
  'line-fault': 'Try again, shorten the cable or lower the baud rate. `r301t doctor` measures the line.',
  'buffer-lost': 'Capture the finger or load the template again. Check the cable and the power.',
  'password-required': "Give the module's password.",
  'wrong-password': 'Check the password: a 32-bit number, usually as 8 hex digits.',
  'wrong-sensor': 'The module may have been swapped. If you replaced it yourself, pair the new one.',
  'finger-timeout': 'Follow the prompts, or allow more time.',
  'bad-scan': 'Clean the sensor, then press the same finger flat and hold it still.',
  'slot-occupied': 'Choose another slot, or allow overwriting.',
  'slot-empty': 'List the slots to see which are in use.',
  'damaged-slot': 'Delete the damaged slot and enroll that finger again.',
  'library-full': 'Delete a template to make room.',
  'already-enrolled': 'Use the slot that it has, or allow duplicates.',
  'unknown-person': 'List the people to see their names.',
  'name-taken': 'Choose another name.',
  'store-busy': 'Try again. A killed program leaves its lock for a few seconds.',
  'page-occupied': 'Choose another notepad page.',
  'invalid-argument': 'Correct the value.',
  'invalid-file': 'Check that it is the right file, and whole.',
  unsupported: 'This module or transport cannot do that.',
  refused: "Look up the confirmation code in the module's manual.",
  'sensor-busy': 'Inside `exclusive`, use the sensor that it hands you. Otherwise raise `timeouts.lock`.',
  'callback-timeout': 'Check that it answers, or raise `timeouts.callback`.',
  'callback-failed': 'See its `cause`.',
  closed: 'Create a new sensor.',
};

/** What went wrong, for programs. Later versions may add codes. */
export type SensorErrorCode =
  | 'port-not-found'
  | 'port-busy'
  | 'permission-denied'
  | 'no-response'
  | 'disconnected'
  | 'line-fault'
  | 'buffer-lost'
  | 'password-required'
  | 'wrong-password'
  | 'wrong-sensor'
  | 'finger-timeout'
  | 'bad-scan'
  | 'slot-occupied'
  | 'slot-empty'
  | 'damaged-slot'
  | 'library-full'
  | 'already-enrolled'
  | 'unknown-person'
  | 'name-taken'
  | 'store-busy'
  | 'page-occupied'
  | 'invalid-argument'
  | 'invalid-file'
  | 'unsupported'
  | 'refused'
  | 'sensor-busy'
  | 'callback-timeout'
  | 'callback-failed'
  | 'closed';

const TRANSIENT: readonly SensorErrorCode[] = [
  'port-not-found',
  'port-busy',
  'no-response',
  'disconnected',
  'line-fault',
  'buffer-lost',
  'sensor-busy',
  'store-busy',
];

/** The optional parts of a {@link SensorError}. */
export interface SensorErrorDetails {
  /** What to try. Each code has a default. */
  readonly hint?: string | undefined;
  /** The module's confirmation code. */
  readonly confirmation?: number | undefined;
  /** The slot that the error is about. */
  readonly slot?: number | undefined;
  /** Whether running the flow again is safe and can help. Each code has a default. */
  readonly transient?: boolean | undefined;
  /** The underlying error. */
  readonly cause?: unknown;
}

type Json = Pick<SensorError, 'code' | 'message' | 'hint'> & SensorErrorDetails;

/**
 * Every failure of this library. It never contains a password, a template or an image. Its JSON has every field except
 * the `cause` and the stack, and {@link SensorError.from} rebuilds it.
 */
export class SensorError extends Error {
  /** Always `SensorError`. */
  override readonly name = 'SensorError';
  /** What went wrong, for programs. */
  readonly code: SensorErrorCode;
  /** What to try, for people. */
  readonly hint: string;
  /** The module's confirmation code, if it refused a command. */
  readonly confirmation: number | undefined;
  /** The slot that the error is about, if any. */
  readonly slot: number | undefined;
  /** Whether running the flow again is safe and can help. `retryTransient()` retries only such errors. */
  readonly transient: boolean;

  /** Transports of your own create these too. */
  constructor(code: SensorErrorCode, message: string, details: SensorErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.hint = details.hint ?? HINTS[code];
    this.confirmation = details.confirmation;
    this.slot = details.slot;
    this.transient = details.transient ?? TRANSIENT.includes(code);
  }

  /**
   * Rebuilds an error from its parsed JSON, also one with a code from a later version. Anything else becomes the `cause`
   * of a `callback-failed`.
   */
  static from(value: unknown): SensorError {
    return value instanceof SensorError || !isJson(value)
      ? asSensorError(value)
      : new SensorError(value.code, value.message, value);
  }

  /**
   * It is left out of the published type, so that an object with the fields above still passes for a `SensorError`.
   *
   * @internal
   */
  toJSON(): Json {
    return Object.assign({}, this, { message: this.message });
  }
}

function isJson(value: unknown): value is Json {
  const { code, message, hint } = Object(value) as Partial<Json>;
  return [code, message, hint ?? (code && HINTS[code])].every((field) => typeof field === 'string');
}

export function hasCode(error: unknown, ...codes: readonly SensorErrorCode[]): error is SensorError {
  return error instanceof SensorError && codes.includes(error.code);
}

/** The same error with a sentence more in its message and in its hint. Anything but a `SensorError` passes unchanged. */
export function amend(error: unknown, fact: string, advice: string, details: SensorErrorDetails = {}): unknown {
  if (!(error instanceof SensorError)) return error;
  const amended = { ...error.toJSON(), hint: `${error.hint} ${advice}`, cause: error, ...details };
  return new SensorError(error.code, `${error.message} ${fact}`, amended);
}

export function messageOf(error: unknown): string {
  const { message } = Object(error) as Partial<Error>;
  return typeof message === 'string' ? message : String(error);
}

/** The start of a user's text for a message, with nothing that a terminal would obey. */
export function quote(text: string, length = 40): string {
  return JSON.stringify(text.slice(0, length).replace(/[^\P{Cc}\t\r\n]/gu, '\uFFFD'));
}

/** Any other error has come from the user's own code, such as a store. */
export function asSensorError(cause: unknown): SensorError {
  return cause instanceof SensorError ? cause : new SensorError('callback-failed', messageOf(cause), { cause });
}
