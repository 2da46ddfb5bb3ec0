import type { SimulatorModel } from './model.js';

/** A module that is played from its manual and its owners' reports. */
export type SimulatorModelName = 'r301t' | 'r307' | 'r308' | 'r503' | 'r558s' | 'as608' | 'hi-link';

interface NamedModel extends Partial<SimulatorModel> {
  readonly capacity?: number;
}

const R307: NamedModel = { templateSize: 512, imageSize: '256x288', defaultPassword: 0 };

export const NAMED_MODELS: Readonly<Record<SimulatorModelName, NamedModel>> = {
  r301t: {},
  r307: R307,
  r308: { ...R307, capacity: 500, lacks: { ReadSysPara: 0x01 } },
  r503: {
    templateSize: 1536,
    capacity: 200,
    defaultPassword: 0,
    buffers: 6,
    light: 'r503',
    missAfterGenImg: true,
    junkInMiss: true,
  },
  r558s: { defaultPassword: 0, buffers: 4, presses: 4 },
  as608: { ...R307, templateSize: 768, shortDownloadKeepsTail: true },
  'hi-link': { imageSize: '80x64', defaultPassword: 0, lacks: { UpChar: 0x31 }, securityLevels: 28, light: 'hi-link' },
};
