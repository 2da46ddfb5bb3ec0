/** Why a broker cannot be used. Later versions may add codes. */
export type MqttErrorCode =
  'broker-unreachable' | 'login-refused' | 'topic-denied' | 'untrusted-broker' | 'broker-refused';

/** A failure of the broker or the way to it. It never holds a password. */
export class MqttError extends Error {
  /** Always `MqttError`. */
  override readonly name = 'MqttError';

  /** Made only by the adapter. */
  constructor(
    /** What went wrong, for programs. */
    readonly code: MqttErrorCode,
    message: string,
    /** What to try, for people. */
    readonly hint: string,
  ) {
    super(message);
  }
}
