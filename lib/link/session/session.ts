import type { SystemParameters } from '../../protocol/parameters.js';
import type { Request } from '../../protocol/command.js';
import { Pace } from '../exchange/pace.js';
import type { Counts } from '../line/counters.js';
import { Line } from '../line/line.js';
import type { Link } from '../link.js';
import { Support } from './support.js';
import { Order } from './order.js';
import type { Connection } from '../transport.js';
import { Uploads } from '../exchange/uploads.js';

export type Parameters = Omit<SystemParameters, 'status' | 'systemId'>;

/** Why the password is to be verified: the user gave one, or the module asked. */
type PasswordReason = 'given' | 'demanded';

/** What the link has learnt since the port was opened. The next session may be with another module. */
export class Session {
  readonly order: Order;
  readonly pace = new Pace();
  readonly support = new Support();
  readonly line: Line;
  readonly uploads: Uploads;
  readonly counts: () => Counts;

  /** The zeros hold only until the handshake, which every flow waits for. */
  #parameters: Parameters = { capacity: 0, securityLevel: 0, address: 0, packetSize: 0, baudRate: 0 };
  #reportsParameters = false;
  #passwordDue: PasswordReason | undefined;
  #packetPause = 0;
  #marker: Request | undefined;

  constructor(
    connection: Connection,
    private readonly link: Link,
  ) {
    this.order = new Order(connection.kind === 'network');
    this.line = new Line(connection, link, this.order);
    this.uploads = new Uploads(connection.imageDepth, link.options.model);
    this.counts = link.counters.mark();
  }

  /** From the last ping. */
  get parameters(): Parameters {
    return this.#parameters;
  }

  /** Whether it has ever answered ReadSysPara. If not, the parameters are the model's, and the security level is 0. */
  get reportsParameters(): boolean {
    return this.#reportsParameters;
  }

  get passwordDue(): PasswordReason | undefined {
    return this.#passwordDue;
  }

  /** The milliseconds between data packets that this module has turned out to need. */
  get packetPause(): number {
    return this.#packetPause;
  }

  /** The command that it has answered as a ping. Until there is one, the handshake is yet to come. */
  get marker(): Request | undefined {
    return this.#marker;
  }

  realigned(marker: Request, address: number, reported?: Parameters): void {
    const { model } = this.link.options;
    const { capacity, securityLevel, packetSize, baudRate } = reported ?? this.#parameters;
    this.#parameters = {
      capacity: model.capacity ?? capacity,
      securityLevel,
      address: reported?.address ?? address,
      packetSize: packetSize || (model.packetSize ?? 128),
      baudRate: baudRate || (this.line.baudRate ?? 0),
    };
    this.#marker = marker;
    this.#reportsParameters ||= reported !== undefined;
    this.uploads.mayGoOn = false;
    this.order.regain();
  }

  /** The module has acknowledged a change. One that reports its settings has the last word at the next ping. */
  assume(changes: Partial<Parameters>): void {
    this.#parameters = { ...this.#parameters, ...changes };
  }

  requirePassword(reason: PasswordReason): void {
    this.#passwordDue = reason;
    this.order.lose();
  }

  unlocked(): void {
    this.#passwordDue = undefined;
  }

  slowDownloads(pause: number): void {
    this.#packetPause = Math.max(this.#packetPause, pause);
  }
}
