import type { Model } from '../protocol/model.js';
import type { SystemParameters } from '../protocol/parameters.js';
import type { Counts } from './counters.js';
import { Line, type LineOwner } from './line.js';
import { Support } from './support.js';
import { Sync } from './sync.js';
import type { Connection } from './transport.js';
import { Uploads } from './uploads.js';

export type Parameters = Omit<SystemParameters, 'status' | 'systemId'>;

/** Why the password is to be verified: the user gave one, or the module asked. */
type PasswordReason = 'given' | 'demanded';

/** What the link has learnt since the port was opened. The next session may be with another module. */
export class Session {
  /** Stands for this session outside the link. */
  readonly id = {};
  readonly sync = new Sync();
  readonly support = new Support();
  readonly line: Line;
  readonly uploads: Uploads;
  readonly counts: () => Counts;

  /** The zeros hold only until the handshake, which every flow waits for. */
  #parameters: Parameters = { capacity: 0, securityLevel: 0, address: 0, packetSize: 0, baudRate: 0 };
  #reportsParameters = false;
  #established = false;
  #passwordDue: PasswordReason | undefined;
  #packetPause = 0;

  constructor(
    connection: Connection,
    owner: LineOwner,
    private readonly model: Model,
  ) {
    this.line = new Line(connection, owner, this.sync);
    this.uploads = new Uploads(connection.imageDepth, model);
    this.counts = owner.counters.mark();
  }

  /** From the last resync. */
  get parameters(): Parameters {
    return this.#parameters;
  }

  /** Whether it has ever answered ReadSysPara. If not, the parameters are the model's, and the security level is 0. */
  get reportsParameters(): boolean {
    return this.#reportsParameters;
  }

  /** Whether the handshake is complete. */
  get established(): boolean {
    return this.#established;
  }

  get passwordDue(): PasswordReason | undefined {
    return this.#passwordDue;
  }

  /** The milliseconds between data packets that this module has turned out to need. */
  get packetPause(): number {
    return this.#packetPause;
  }

  establish(): void {
    this.#established = true;
  }

  resynced({ capacity, securityLevel, address, packetSize, baudRate }: Parameters): void {
    this.#parameters = { capacity: this.model.capacity ?? capacity, securityLevel, address, packetSize, baudRate };
    this.#reportsParameters = true;
    this.sync.regain();
  }

  resyncedWithoutParameters(address: number): void {
    const { capacity = 0, packetSize = 128 } = this.model;
    const known = this.#parameters;
    this.#parameters = {
      ...known,
      capacity,
      address,
      packetSize: known.packetSize || packetSize,
      baudRate: known.baudRate || (this.line.baudRate ?? 0),
    };
    this.sync.regain();
  }

  /** The module has acknowledged a change. One that reports its settings has the last word at the next resync. */
  assume(changes: Partial<Parameters>): void {
    this.#parameters = { ...this.#parameters, ...changes };
  }

  requirePassword(reason: PasswordReason): void {
    this.#passwordDue = reason;
    this.sync.lose();
  }

  unlocked(): void {
    this.#passwordDue = undefined;
  }

  slowDownloads(pause: number): void {
    this.#packetPause = Math.max(this.#packetPause, pause);
  }
}
