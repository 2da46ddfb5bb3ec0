import { viewOf } from '../../../lib/protocol/bytes.js';
import { SensorError } from '../../../lib/protocol/error.js';
import { CHECKSUM_BYTES, HEADER_BYTES, IDENTIFIERS, MAX_PAYLOAD, START } from '../../../lib/protocol/packet.js';
import { integer, oneOf, rule } from '../../../lib/protocol/check.js';
import { byte, check, checked, listOf, milliseconds, numberFrom, type Rules } from '../check.js';
import type { Clock } from '../line/clock.js';
import type { PortParts } from '../line/port.js';
import type { FaultEntry } from '../log.js';
import type { Random } from '../random.js';
import { EFFECTS, inTurn } from './effects.js';
import type { FaultDirection, FaultKind, FaultPacket, Faults, InjectOptions, RandomFaults } from './fault.js';

const EVERYDAY: readonly FaultKind[] = [
  'lost',
  'late',
  'doubled',
  'split',
  'damaged',
  'noise',
  'echo',
  'other-address',
  'packet-error',
];
const PACKETS = ['command', 'reply', 'data', 'end'] as const;
/** Every type of packet that goes each way. */
const TRAFFIC = PACKETS.flatMap((packet) =>
  (['to-module', 'to-host'] as const)
    .filter((direction) => packet !== (direction === 'to-host' ? 'command' : 'reply'))
    .map((direction) => ({ packet, direction })),
);

const kindRule = oneOf(Object.keys(EFFECTS));
const count = integer(0, Number.MAX_SAFE_INTEGER);
const INJECT_RULES: Rules<InjectOptions> = {
  opcode: byte,
  direction: oneOf(['to-module', 'to-host']),
  packet: oneOf(PACKETS),
  skip: count,
  times: rule('a whole number from 0, or Infinity', (value): value is number => value === Infinity || count.is(value)),
  ms: milliseconds,
  confirmation: byte,
};
const RANDOM_RULES: Rules<RandomFaults> = { rate: numberFrom(0, 1), kinds: listOf(kindRule) };

interface Passing {
  readonly direction: FaultDirection;
  readonly packet: FaultPacket;
}

interface Fault {
  readonly kind: FaultKind;
  readonly options: InjectOptions;
}

/** Chooses which packets suffer which fault. */
export function createFaults(
  random: Random,
  clock: Clock,
  log: (entry: FaultEntry) => void,
): { faults: Faults; disturb: PortParts['disturb'] } {
  let scripts: (Fault & { skip: number; times: number })[] = [];
  let chance = { rate: 0, kinds: EVERYDAY };
  let lastCommand: number | undefined;

  const scripted = (passing: Passing, opcode: number | undefined): Fault | undefined => {
    const matching = scripts.filter(
      (script) => strikes(script, passing) && (script.options.opcode ?? opcode) === opcode,
    );
    const due = matching.find(({ skip }) => skip <= 0);
    for (const script of matching) script.skip--;
    if (due && --due.times === 0) scripts = scripts.filter((script) => script !== due);
    return due;
  };

  const byChance = (passing: Passing): Fault | undefined => {
    if (!random.chance(chance.rate)) return undefined;
    const [first, ...rest] = chance.kinds
      .map((kind) => ({ kind, options: {} }))
      .filter((fault) => strikes(fault, passing));
    return first && random.pick([first, ...rest]);
  };

  const faults: Faults = {
    inject(kind, options = {}) {
      check('kind', kind, kindRule);
      const { skip = 0, times = 1, ...rest } = checked('options', options, INJECT_RULES);
      const script = { kind, options: rest, skip, times };
      if (!TRAFFIC.some((passing) => strikes(script, passing))) {
        throw new SensorError('invalid-argument', `No packet of that type and direction can suffer \`${kind}\`.`);
      }
      if (times > 0) scripts.push(script);
    },
    random(options) {
      const { kinds = EVERYDAY } = checked('faults', options, RANDOM_RULES);
      check('faults.rate', options.rate, RANDOM_RULES.rate);
      chance = { rate: options.rate, kinds: [...kinds] };
    },
    clear() {
      scripts = [];
      chance = { ...chance, rate: 0 };
    },
  };

  const disturb: PortParts['disturb'] = (bytes, direction, answering) => {
    const packet = typeOf(bytes);
    if (packet === undefined) return inTurn(bytes);
    if (packet === 'command') lastCommand = bytes[HEADER_BYTES];
    const opcode = direction === 'to-module' ? lastCommand : answering;
    const fault = scripted({ direction, packet }, opcode) ?? byChance({ direction, packet });
    if (fault === undefined) return inTurn(bytes);
    log({ type: 'fault', at: clock.now(), kind: fault.kind, direction, packet, opcode });
    return EFFECTS[fault.kind]({ bytes, packet }, random, fault.options);
  };

  return { faults, disturb };
}

function strikes({ kind, options }: Fault, { direction, packet }: Passing): boolean {
  if (kind === 'echo' && direction !== 'to-module') return false;
  if (kind === 'late-copy' && packet !== 'reply') return false;
  if (kind === 'packet-error' && packet !== 'command') return false;
  return (options.direction ?? direction) === direction && (options.packet ?? packet) === packet;
}

/** The type of the packet, if the bytes are exactly one. Anything else passes unharmed. */
function typeOf(bytes: Uint8Array): FaultPacket | undefined {
  const size = bytes.length - HEADER_BYTES - CHECKSUM_BYTES;
  const view = viewOf(bytes);
  if (size < 0 || size > MAX_PAYLOAD || view.getUint16(0) !== START) return undefined;
  return view.getUint16(7) === size + CHECKSUM_BYTES
    ? PACKETS.find((type) => IDENTIFIERS[type] === bytes[6])
    : undefined;
}
