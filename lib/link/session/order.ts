import * as CODE from '../../protocol/codes.js';
import { equalBytes } from '../../protocol/bytes.js';
import type { Request } from '../../protocol/command.js';
import { core } from '../../protocol/core-commands.js';
import { fits } from '../exchange/reply-shape.js';

/** A command whose reply may yet come, and is then no stray. */
interface Unanswered {
  readonly request: Request;
  readonly timedOut: boolean;
}

/** What bears on whether a ping must part a command from the last. */
export interface Parting {
  /** The caller checks its effect. */
  readonly checked?: boolean | undefined;
  /** Its reply is going to be believed even with another command's code, so no other reply may be on the way. */
  readonly alone?: boolean;
}

/**
 * Which command the next reply will answer. A line keeps its order, so a copy of a reply, however late, comes before
 * the answer to the next command. It can only be mistaken for that answer if the two look alike.
 */
export class Order {
  /** The code with which a module that gives no parameters has answered the last ping. */
  pingCode: number | undefined;
  #inStep = false;
  /** The last command that was answered since the last ping. */
  #last: { readonly request: Request; readonly reply: Uint8Array } | undefined;
  #unanswered: Unanswered | undefined;
  #afterDownload = false;
  #powerOnHeard = false;
  #hasLagged = false;

  /** On a network a whole restart can pass with no ping lost, so there a ping settles no power-on byte. */
  constructor(private readonly onNetwork: boolean) {}

  /** Whether every command that was sent has had its reply. */
  get inStep(): boolean {
    return this.#inStep;
  }

  /** Whether replies may be backed up, so that a ping's could be an earlier ping's. */
  get mayLag(): boolean {
    return !this.#inStep && this.#hasLagged;
  }

  /** Whether no command has been answered since the last ping. */
  get afterPing(): boolean {
    return !this.#last;
  }

  get unanswered(): Unanswered | undefined {
    return this.#unanswered;
  }

  /** Whether a power-on byte has come that nothing has settled yet. */
  get mayHaveRestarted(): boolean {
    return this.#powerOnHeard;
  }

  powerOn(heard = true): void {
    this.#powerOnHeard = heard;
  }

  /** Whether a ping must come first, since a second reply to the last command would pass for this one's. */
  needsPing(next: Request, { checked = false, alone = false }: Parting = {}): boolean {
    if (!this.#last) return false;
    if (alone) return true;
    const { request, reply } = this.#last;
    const refused = reply[0] !== CODE.ok;
    // A transfer is proved by its data, and a question that is asked again may as well get the earlier refusal.
    if (next.upload ?? next.download ?? (next.opcode === core.readSysPara.opcode && !refused)) return false;
    if (refused ? equalBytes(request.payload, next.payload) : checked && request.upload) return false;
    return request.reply.size === next.reply.size || fits(next, reply);
  }

  answered(request: Request, reply: Uint8Array): void {
    this.#last = { request, reply };
  }

  expect(unanswered: Unanswered): void {
    this.#unanswered = unanswered;
  }

  /** With `lagging`, a reply has failed to come in time, or has come unasked. */
  lose(lagging = false): void {
    this.#inStep = false;
    this.#hasLagged ||= lagging;
  }

  regain(): void {
    this.#inStep = true;
    this.#powerOnHeard &&= this.onNetwork;
    this.#last = this.#unanswered = undefined;
  }

  /** The command that this is the late reply to, if any. Only one reply is. */
  takeLateReply(payload: Uint8Array): Unanswered | undefined {
    const late = this.#unanswered;
    if (!late || !fits(late.request, payload)) return undefined;
    this.#unanswered = undefined;
    return late;
  }

  downloadSent(): void {
    this.#afterDownload = true;
  }

  /** After a download some modules send one `01` ahead of the next real reply. */
  isSpurious(payload: Uint8Array): boolean {
    const spurious = this.#afterDownload && payload.length === 1 && payload[0] === CODE.packetError;
    this.#afterDownload = false;
    if (spurious) this.lose();
    return spurious;
  }
}
