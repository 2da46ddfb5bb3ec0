/** A request that a door does not carry out, for a reason that is no flow's. */
export class RequestError extends Error {
  /** Always `RequestError`. */
  override readonly name = 'RequestError';

  /** For the door and its adapters. */
  constructor(
    /** Why, for programs. Later versions may add codes. */
    readonly code: 'not-allowed' | 'retained' | 'too-many-requests' | 'busy' | 'cancelled' | 'unlock-failed',
    message: string,
    /** What to try, for people. It may be empty. */
    readonly hint = '',
  ) {
    super(message);
  }
}
