import type { FaultKind, SimulatorModel, SimulatorOptions } from '../../transports/simulator/index.js';
import type { Random } from '../../transports/simulator/random.js';
import { drawOddModule } from '../plain/odd-module.js';
import { drawNetwork } from './network.js';

/** The trouble that a run makes. */
export interface Mix {
  /** The share of packets that are faulty. */
  readonly rate: number;
  readonly kinds: readonly FaultKind[];
  /** Whether the module also restarts and is unplugged now and then. */
  readonly outages: boolean;
  /** By default each episode draws its own. */
  readonly whileBusy?: SimulatorModel['whileBusy'];
  /** The share of modules that are named siblings, or lack commands. */
  readonly odd: number;
  /** Whether the module is behind a serial bridge. With `outages`, its connection also drops now and then. */
  readonly network?: boolean;
}

export const EVERYDAY: Mix = {
  rate: 0.01,
  kinds: [
    'lost',
    'late',
    'doubled',
    'late-copy',
    'split',
    'damaged',
    'noise',
    'lone-byte',
    'echo',
    'other-address',
    'packet-error',
  ],
  outages: true,
  odd: 0.25,
};

/** A cast this small makes people meet their own templates, and each other's, all the time. */
export const PEOPLE = ['ann', 'bob', 'cho', 'dee', 'eli', 'fay', 'gus', 'hal', 'ivy', 'jon', 'kim', 'lou'] as const;

const DIFFERENCES: { readonly [K in keyof SimulatorModel]?: readonly [SimulatorModel[K], ...SimulatorModel[K][]] } = {
  templateSize: [512, 640, 768, 810, 1536],
  imageSize: ['256x288'],
  systemId: [0],
  defaultPassword: [0],
  refusesDefaultPassword: [true],
  parametersWhileLocked: [true],
  junkInMiss: [true],
  bareRefusals: [true],
  slotInMiss: [0xffff],
  index: ['none', 'shifted', 'four-pages'],
  unknownOpcode: [0x01, 0xfc, 'silence'],
  hiSpeedSearch: [false],
  repliesFromOldAddress: [true],
  answersWrongAddress: [true],
  baudRateAfterRestart: [true],
  deafAfterSetSysPara: [1000],
  powerOnBytes: [[0x00, 0x55]],
  debugText: ['dbg: ok\r\n'],
  strayAfterDownload: [true],
  missAfterGenImg: [true],
  searchNeedsLift: [true],
  emptySlotCode: [0x22, 0x23],
  usedSlotCode: [0x22, 0x23],
  emptyLibraryCode: [0x24],
  smudgeCode: [0x04, 0x05, 0x07],
  refusesDuplicates: [true],
  refusesWhenFull: [true],
  noEndPacket: [true],
  dataPacketPause: [5],
  refusesSmallImagePackets: [true],
  touch: ['active-low', 'dead'],
  touchBounce: [20],
  slow: [true],
};

export type Scenario = ReturnType<typeof drawScenario>;

/** One module and its wiring. A third are as the manual has it, and the rest differ in a few ways each. */
export function drawScenario(random: Random, mix: Mix) {
  const share = random.pick([0, 0.1, 0.2]);
  const differences = Object.entries(DIFFERENCES).filter(() => random.chance(share));
  const whileBusy = random.pick(['drop', 'queue'] as const);
  const sibling: Partial<SimulatorModel> = {
    ...Object.fromEntries(differences.map(([name, values]) => [name, random.pick<unknown>(values)])),
    whileBusy: mix.whileBusy ?? whileBusy,
  };
  const sometimes = <T>(values: readonly [T, ...T[]], usual: T): T =>
    random.chance(0.2) ? random.pick(values) : usual;
  const base = {
    model: sibling,
    capacity: random.pick([8, 40, 300, 1700, 1700]),
    packetSize: sometimes([32, 64, 256], 128),
  };
  const odd = random.chance(mix.odd) ? drawOddModule(random, base) : undefined;
  const { model, capacity } = odd ?? base;
  const residents = PEOPLE.filter(() => random.chance(0.4));

  const module = {
    model,
    capacity,
    enrolled: Object.fromEntries(residents.map((name) => [drawSlot(random, capacity), name])),
    address: sometimes([0x12345678, 0xef01ef01], 0xffffffff),
    baudRate: sometimes([9600, 19200, 115200], 57600),
    // A name stands for its packet size where the module cannot be asked.
    packetSize: odd?.told === 'r308' ? 128 : base.packetSize,
    ...(random.chance(0.25) ? { password: random.word() } : {}),
  } satisfies SimulatorOptions;
  const paired = random.chance(0.25) && model.lacks?.ReadNotepad === undefined;
  const touchLine = random.chance(0.15) && !mix.network;
  return { module, told: odd?.told, paired, touchLine, network: mix.network ? drawNetwork(random) : undefined };
}

/** Mostly low slots, so that flows collide. */
export function drawSlot(random: Random, capacity: number): number {
  return random.integer(0, Math.min(random.chance(0.02) ? capacity : 10, capacity) - 1);
}
