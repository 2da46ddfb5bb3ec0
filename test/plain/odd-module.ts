import type { SensorOptions } from '../../lib/index.js';
import type { SimulatorModel } from '../../transports/simulator/index.js';
import { imageSizeOf, modelWith } from '../../transports/simulator/model.js';
import { NAMED_MODELS } from '../../transports/simulator/named-models.js';
import type { Random } from '../../transports/simulator/random.js';

const LACKING = ['UpChar', 'DownChar', 'LoadChar', 'Match', 'TempleteNum', 'ReadSysPara', 'ReadNotepad'];
const ODDITIES: { readonly [K in keyof SimulatorModel]?: readonly [SimulatorModel[K], ...SimulatorModel[K][]] } = {
  upload: ['no-data', 'zeros', 'short', 'varying'],
  loadsEmptySlots: ['stale', 'zeros'],
  count: ['zero', 'capacity'],
  extraParameterBytes: [1, 2, 16, 32],
  shortDownloadKeepsTail: [true],
  mergesStrangers: [true],
  presses: [3, 4, 6],
  securityLevels: [28],
  light: ['r503', 'hi-link', 'zfm60'],
  imageSize: ['256x288', '208x288', '80x64'],
  templateSize: [512, 768, 1536],
  index: ['none', 'none', 'shifted', 'four-pages'],
  unknownOpcode: [0x01, 0xfc, 'silence'],
};

export interface OddModule {
  /** Its name, or how it is odd. */
  readonly label: string;
  readonly model: SimulatorModel;
  readonly capacity: number;
  /** What its owner tells the SDK: a name, or else only what the module cannot be asked. */
  readonly told: SensorOptions['model'];
}

/** One in seven is a named sibling. The rest are `base`, with commands missing, refused, silent or odd in any mix. */
export function drawOddModule(
  random: Random,
  base: { readonly model?: Partial<SimulatorModel>; readonly capacity: number; readonly packetSize?: number },
): OddModule {
  if (random.chance(1 / 7)) {
    const name = random.pick(['r307', 'r308', 'r503', 'r558s', 'as608', 'hi-link'] as const);
    const { capacity = base.capacity, ...named } = NAMED_MODELS[name];
    return { label: name, model: modelWith({ whileBusy: base.model?.whileBusy, ...named }), capacity, told: name };
  }
  const share = random.pick([0.08, 0.2, 0.4]);
  const some = <T>(all: T[]) => all.filter(() => random.chance(share));
  const lacks = Object.fromEntries(
    some(LACKING).map((name) => [name, random.pick([0x01, 0x19, 0x31, 0xfc, 'silence'])]),
  );
  const odd = Object.fromEntries(
    some(Object.entries(ODDITIES)).map(([name, all]) => [name, random.pick<unknown>(all)]),
  );
  const model = modelWith({ ...base.model, ...odd, buffers: odd.presses as number, lacks });

  const { capacity, packetSize } = base;
  const told = {
    ...('ReadSysPara' in lacks && { capacity, packetSize }),
    ...(model.presses > 2 && { presses: model.presses, buffers: model.buffers }),
    ...(model.imageSize === '80x64' && { imageSize: imageSizeOf(model) }),
  };
  return {
    label: JSON.stringify({ capacity, ...odd, lacks }),
    model,
    capacity,
    told: Object.keys(told).length > 0 ? told : undefined,
  };
}
