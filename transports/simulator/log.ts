import type { FaultDirection, FaultKind, FaultPacket } from './faults/fault.js';

/** The module took a command. It has acted on it, and the reply follows after `moduleTime`. */
export interface CommandEntry {
  /** Tells the entries apart. */
  readonly type: 'command';
  /** When its last byte arrived, on the simulator's scheduler. */
  readonly at: number;
  /** Its first byte. */
  readonly opcode: number;
  /** Its name in the manual, unless the module does not know it. */
  readonly name: string | undefined;
  /** The bytes after the opcode. */
  readonly parameters: Uint8Array;
  /** The code in the reply, unless there is none. */
  readonly confirmation: number | undefined;
  /** Milliseconds between the command and its reply, without wire time. */
  readonly moduleTime: number;
}

/** GenImg found a finger. */
export interface CaptureEntry {
  /** Tells the entries apart. */
  readonly type: 'capture';
  /** When, on the simulator's scheduler. */
  readonly at: number;
  /** Whose it was. */
  readonly finger: string;
  /** Whether the image has no features. */
  readonly smudged: boolean;
}

/** What a slot holds or held. */
export interface SlotContent {
  /** Whose finger it came from. Unknown for an empty buffer, for junk and for a downloaded image. */
  readonly finger: string | undefined;
  /** Whether it is the zeros of an empty buffer. */
  readonly empty: boolean;
}

/** Store wrote a slot. */
export interface StoreEntry extends SlotContent {
  /** Tells the entries apart. */
  readonly type: 'store';
  /** When, on the simulator's scheduler. */
  readonly at: number;
  /** Which slot. */
  readonly slot: number;
  /** What it held before, if it was used. */
  readonly replaced: SlotContent | undefined;
}

/** DeletChar or Empty freed a used slot. */
export interface DeleteEntry extends SlotContent {
  /** Tells the entries apart. */
  readonly type: 'delete';
  /** When, on the simulator's scheduler. */
  readonly at: number;
  /** Which slot. */
  readonly slot: number;
}

/** A fault struck a packet. */
export interface FaultEntry {
  /** Tells the entries apart. */
  readonly type: 'fault';
  /** When, on the simulator's scheduler. */
  readonly at: number;
  /** Which fault. */
  readonly kind: FaultKind;
  /** Where the packet was going. */
  readonly direction: FaultDirection;
  /** What the packet was. */
  readonly packet: FaultPacket;
  /** The command that the packet was, or belonged to. */
  readonly opcode: number | undefined;
}

/** One line of the simulator's own record of what happened. */
export type LogEntry = CommandEntry | CaptureEntry | StoreEntry | DeleteEntry | FaultEntry;
