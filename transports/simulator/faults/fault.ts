/**
 * What can happen to a packet.
 *
 * - `lost`: it never arrives.
 * - `late`: it is held up, and so is all that follows it.
 * - `doubled`: a copy follows it.
 * - `late-copy`: a copy of a reply follows it after a while, and holds up all behind it.
 * - `split`: it arrives in pieces.
 * - `damaged`: a bit is flipped, a byte is dropped or its end is cut off.
 * - `noise`: random bytes, debug text or a false header come ahead of it.
 * - `lone-byte`: the host first hears one byte, such as the `55` of a module that powers on.
 * - `echo`: the host also hears the packet that it sent.
 * - `other-address`: a packet like it, with another address, comes ahead of it. Such a reply claims success.
 * - `stray`: the host first gets a well-formed reply that nobody asked for.
 * - `packet-error`: a command is refused and not run.
 * - `restart`: the module restarts, and the packet is lost.
 * - `unplug`: the cable is pulled, and plugged in again after a while.
 */
export type FaultKind =
  | 'lost'
  | 'late'
  | 'doubled'
  | 'late-copy'
  | 'split'
  | 'damaged'
  | 'noise'
  | 'lone-byte'
  | 'echo'
  | 'other-address'
  | 'stray'
  | 'packet-error'
  | 'restart'
  | 'unplug';

/** Where a packet is going. */
export type FaultDirection = 'to-module' | 'to-host';

/** A command, a reply, a piece of a transfer, or its last piece. */
export type FaultPacket = 'command' | 'reply' | 'data' | 'end';

/** Which packets a scripted fault strikes, and how. A filter that is left out lets every packet through. */
export interface InjectOptions {
  /** Only this command, its reply and its data packets. */
  readonly opcode?: number | undefined;
  /** Only packets that go this way. */
  readonly direction?: FaultDirection | undefined;
  /** Only packets of this type. */
  readonly packet?: FaultPacket | undefined;
  /** How many matching packets to let pass first. Default 0. */
  readonly skip?: number | undefined;
  /** How many to strike. Default 1; may be `Infinity`. */
  readonly times?: number | undefined;
  /** The delay of `late` or `late-copy`, the gaps of `split` or the time away of `unplug`. Random by default. */
  readonly ms?: number | undefined;
  /** The code of `stray` (by default 0 or 1) or of `packet-error` (by default 1). */
  readonly confirmation?: number | undefined;
}

/** Faults that strike by chance. */
export interface RandomFaults {
  /** The share of packets, in both directions, from 0 to 1. */
  readonly rate: number;
  /** By default all but `late-copy`, `lone-byte`, `stray`, `restart` and `unplug`. */
  readonly kinds?: readonly FaultKind[] | undefined;
}

/** Trouble on the line. The same seed and the same traffic give the same faults. */
export interface Faults {
  /** Scripts a fault for the next matching packets. A packet suffers one fault at most: the first one scripted. */
  inject(kind: FaultKind, options?: InjectOptions): void;
  /** Makes a share of all packets faulty from now on. */
  random(options: RandomFaults): void;
  /** Ends both scripted and random faults. */
  clear(): void;
}
