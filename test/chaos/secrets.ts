import { from, map, observeOn, tap } from 'rxjs';
import type { Transport } from '../../lib/index.js';
import { frameStep, isPacket, NO_FRAMING } from '../../lib/protocol/framing.js';
import type { Simulator } from '../../transports/simulator/index.js';

const IN_A_ROW = 8;
/** A run with fewer different bytes is padding or bare glass, and is found in packets of every kind. */
const FEWEST_VALUES = 4;
const [SET_PWD, VFY_PWD, WRITE_NOTEPAD] = [0x12, 0x13, 0x18];
const DIRECTIONS = ['sent', 'received'] as const;

type Streams = Record<(typeof DIRECTIONS)[number], Buffer>;

const packetsIn = (bytes: Uint8Array) => frameStep({ ...NO_FRAMING, pending: bytes }, 'idle').frames.filter(isPacket);

/** Knows the secrets of one episode from the simulator, and from the bytes as they were before the recorder. */
export class Secrets {
  readonly #raw = { sent: [] as Uint8Array[], received: [] as Uint8Array[] };
  readonly #held = new Set<Uint8Array>();
  /** The templates that flows were given. */
  readonly #lent: Uint8Array[] = [];

  constructor(
    private readonly sim: Simulator,
    private readonly password: number | undefined,
  ) {}

  /** The simulator as a flow's plan sees it. Its templates are copies, which can be changed afterwards. */
  lending(sim: Simulator): Simulator {
    const lend = (template: Uint8Array) => (
      this.#held.add(template),
      this.#lent[this.#lent.push(template.slice()) - 1]
    );
    const templates = new Map<string, Uint8Array>();
    return Object.create(sim, {
      template: { value: (name) => templates.get(name) ?? templates.set(name, lend(sim.template(name))).get(name) },
      library: { get: () => new Map([...sim.library].map(([slot, template]) => [slot, lend(template)])) },
    });
  }

  tapped(transport: Transport): Transport {
    const open = () =>
      from(transport.open()).pipe(
        map((connection) => ({
          ...connection,
          bytes$: connection.bytes$.pipe(tap((bytes) => this.#raw.received.push(bytes))),
          // The simulated person moves inside a flow's own callback, which no real one can.
          touch$: connection.touch$?.pipe(observeOn(transport.scheduler, 0.125)),
          write: (bytes: Uint8Array) => (this.#raw.sent.push(bytes), connection.write(bytes)),
        })),
      );
    return { name: transport.name, scheduler: transport.scheduler, open };
  }

  /** Says which secret the recording holds, if it holds one. */
  foundIn(lines: readonly string[]): string | undefined {
    const [raw, shown] = [this.#streams(), streamsOf(lines)];
    if (DIRECTIONS.some((way) => raw[way].length !== shown[way].length)) return 'bytes are missing';
    const packets = DIRECTIONS.flatMap((way) => packetsIn(raw[way]));
    const argumentsOf = (...opcodes: number[]) =>
      packets.flatMap(({ type, payload }) =>
        type === 'command' && opcodes.includes(payload[0]) ? payload.slice(1) : [],
      );

    const passwords = argumentsOf(SET_PWD, VFY_PWD).map((bytes) => Buffer.from(bytes));
    if (this.password !== undefined) passwords.push(Buffer.from(this.password.toString(16).padStart(8, '0'), 'hex'));
    const all = Buffer.concat([shown.sent, shown.received]);
    // The factory's passwords are also an address and a count. Any other turns up in a stand-in once in 4 GB.
    const password = passwords.find((bytes) => new Set(bytes).size > 1 && all.includes(bytes));
    if (password) return `it holds the password ${password.toString('hex')}`;

    const transfers = packets.filter(({ type }) => type === 'data' || type === 'end').map(({ payload }) => payload);
    const long = [...this.#held, ...this.sim.library.values(), this.sim.notepad, ...argumentsOf(WRITE_NOTEPAD)];
    const runs = new Set([...long, ...transfers].flatMap((bytes) => runsIn(Buffer.from(bytes))));
    const run = runsIn(all).find((one) => runs.has(one) && new Set(one).size >= FEWEST_VALUES);
    return run && `it holds ${Buffer.from(run, 'latin1').toString('hex')}`;
  }

  /** What the holder of a recording would have, had they read the templates from its replay. */
  swapLentForStandIns(lines: readonly string[]): void {
    const [raw, shown] = [this.#streams(), streamsOf(lines)];
    const standIns = new Map<string, Uint8Array>();
    for (const way of DIRECTIONS) {
      const replaced = packetsIn(shown[way]);
      for (const [i, { type, payload }] of packetsIn(raw[way]).entries()) {
        for (let at = 0; (type === 'data' || type === 'end') && at < payload.length; at += 4) {
          const key = payload.subarray(at, at + 4).join();
          if (!standIns.has(key)) standIns.set(key, replaced[i].payload.subarray(at, at + 4));
        }
      }
    }
    for (const template of this.#lent) {
      for (let at = 0; at < template.length; at += 4)
        template.set(standIns.get(template.subarray(at, at + 4).join()) ?? [], at);
    }
  }

  #streams(): Streams {
    return { sent: Buffer.concat(this.#raw.sent), received: Buffer.concat(this.#raw.received) };
  }
}

function streamsOf(lines: readonly string[]): Streams {
  const entries = lines.map((line) => JSON.parse(line));
  const all = (way: string) =>
    Buffer.from(entries.map(({ type, bytes }) => (type === way ? bytes : '')).join(''), 'hex');
  return { sent: all('sent'), received: all('received') };
}

function runsIn(bytes: Buffer): string[] {
  const text = bytes.toString('latin1');
  return Array.from({ length: text.length - IN_A_ROW + 1 }, (_, at) => text.slice(at, at + IN_A_ROW));
}
