import type { Observable } from 'rxjs';

/** The manual's packets, over USB in one of the modes. A fault costs a packet, as on a wire; an error is a lost device. */
export interface Channel {
  readonly bytes$: Observable<Uint8Array>;
  readonly templateLimit?: number | undefined;
  write(packet: Uint8Array): Promise<void>;
  /** Starts nothing new, and resolves when no transfer is under way. */
  stop(): Promise<void>;
}

/** The link repeats itself while a device is silent. Writes beyond this many are dropped, as if lost on a wire. */
export const MAX_WAITING = 4;
