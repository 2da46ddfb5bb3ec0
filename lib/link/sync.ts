import * as CODE from '../protocol/codes.js';
import type { Request } from '../protocol/command.js';
import { fits, isPingReply } from './reply-shape.js';

/** Whether the next reply will be the answer to the next command, and which replies are still due that are not. */
export class Sync {
  #synced = false;
  #powerOnHeard = false;
  #signs = 0;
  #unanswered: Request | undefined;
  #unansweredPings = 0;
  #afterDownload = false;
  #workingPing: Request | undefined;

  get inSync(): boolean {
    return this.#synced;
  }

  /** Whether a byte or two have come on their own since the last resync, as a module sends at power-on. */
  get mayHaveRestarted(): boolean {
    return this.#powerOnHeard;
  }

  /** Rises at every sign that the module was without power for a while, and so may be another. */
  get outages(): number {
    return this.#signs;
  }

  pingIgnored(): void {
    this.#signs++;
  }

  lose(): void {
    this.#synced = false;
  }

  regain(): void {
    this.#synced = true;
    this.#powerOnHeard = false;
  }

  noise(bytes: number): void {
    if (bytes > 2) return;
    this.#powerOnHeard = true;
    this.#signs++;
  }

  /** A command has failed. If its reply has not come, it may yet, and is then no stray. */
  expectLateReply(request: Request | undefined): void {
    this.#unanswered = request;
  }

  /** Whether this is that late reply. Only one is. */
  takeLateReply(payload: Uint8Array): boolean {
    const late = this.#unanswered !== undefined && fits(this.#unanswered, payload);
    if (late) this.#unanswered = undefined;
    return late;
  }

  /** The commands to ping with: the one that has been answered, or else each in turn. */
  pingOrder(commands: readonly Request[]): readonly Request[] {
    return this.#workingPing ? [this.#workingPing] : commands;
  }

  /** ReadSysPara is going out, and its reply must not be dropped. */
  pingSent(): void {
    this.#unansweredPings = 0;
    this.#afterDownload = false;
  }

  /** A module that was busy may yet answer the pings before this one, but no older command. */
  pingAnswered(earlierPings: number, command?: Request): void {
    this.#workingPing = command;
    this.#unanswered = undefined;
    this.#unansweredPings = earlierPings;
  }

  /** After a download some modules send one `01` ahead of the next real reply. */
  downloadSent(): void {
    this.#afterDownload = true;
  }

  /** Whether a reply is one of those two kinds, which are dropped unseen. Any other ends the wait for them. */
  drops(payload: Uint8Array): boolean {
    const latePing = this.#unansweredPings > 0 && isPingReply(payload);
    const spurious = this.#afterDownload && payload.length === 1 && payload[0] === CODE.packetError;
    this.#unansweredPings = latePing ? this.#unansweredPings - 1 : 0;
    this.#afterDownload = false;
    if (spurious) this.lose();
    return latePing || spurious;
  }
}
