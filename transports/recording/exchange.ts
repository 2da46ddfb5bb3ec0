/** A command, with its reply and its data. What belongs to no command comes as one with no `name`. */
export interface Exchange {
  /** Tells this event from the others. */
  readonly type: 'exchange';
  /** When it began, in milliseconds by its source's clock. Bare packets have no times. */
  readonly time?: number | undefined;
  /** The manual's name for the command, or else such as `opcode 3A`. */
  readonly name?: string | undefined;
  /** The command's instruction code. */
  readonly opcode?: number | undefined;
  /** The address that the command was sent to. */
  readonly address?: number | undefined;
  /** The arguments by their names in `commands`, except a password or a page. If they fit no row, they are `bytes`, in hex. */
  readonly args?: Readonly<Record<string, unknown>> | undefined;
  /** The reply's code, if one came. */
  readonly confirmation?: number | undefined;
  /** What that code means. */
  readonly meaning?: string | undefined;
  /** The fields of a successful reply, in the manner of `args`. */
  readonly reply?: Readonly<Record<string, unknown>> | undefined;
  /** Milliseconds from the command to its reply, or to its last data packet. */
  readonly took?: number | undefined;
  /** The payload of each data packet, in either direction. A trace leaves them empty. */
  readonly data?: readonly Uint8Array[] | undefined;
  /** The bytes in all of those packets, also by a trace. */
  readonly dataSize?: number | undefined;
  /** What was wrong, in words for people, such as `no reply` or `a damaged packet (12 bytes)`. */
  readonly damage: readonly string[];
}
