export const REFUSALS = [
  'not-allowed',
  'retained',
  'too-many-requests',
  'busy',
  'cancelled',
  'unlock-failed',
  'late',
  'overtaken',
] as const;

/** A request that a door does not carry out, for a reason that is no flow's. */
export class RequestError extends Error {
  /** Always `RequestError`. */
  override readonly name = 'RequestError';

  /** For the door and its adapters. */
  constructor(
    /** Why, for programs. Later versions may add codes. */
    readonly code:
      'not-allowed' | 'retained' | 'too-many-requests' | 'busy' | 'cancelled' | 'unlock-failed' | 'late' | 'overtaken',
    message: string,
    /** What to try, for people. It may be empty. */
    readonly hint = '',
  ) {
    super(message);
  }
}

/** An error as it is sent or shown. */
export interface Failure {
  readonly code: string;
  readonly message: string;
  readonly hint: string;
}

/** It goes by shape, since an adapter may have its errors from another copy of this package. */
export function isFailure(error: unknown): error is Error & Failure {
  return error instanceof Error && 'code' in error && 'hint' in error;
}

export function failureOf(error: unknown): Failure {
  const { code, message, hint } = isFailure(error) ? error : { code: 'internal', message: String(error), hint: '' };
  return { code, message, hint };
}
