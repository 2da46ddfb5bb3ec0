import { hex } from '../protocol/bytes.js';
import type { Answer } from './transcript.js';

/** How a module can differ from the simulator's R301T, under the names of the simulator's options. */
export interface Quirks {
  readonly systemId?: number;
  readonly extraParameterBytes?: number;
  readonly securityLevels?: 28;
  readonly lacksSlotZero?: true;
  readonly templateSize?: number;
  readonly imageSize?: `${number}x${number}`;
  readonly presses?: number;
  readonly buffers?: number;
  readonly index?: 'none' | 'shifted' | 'four-pages';
  readonly unknownOpcode?: 0x01 | 0xfc | 'silence';
  readonly count?: 'zero' | 'capacity';
  readonly emptySlotCode?: 0x22 | 0x23;
  readonly usedSlotCode?: 0x22 | 0x23;
  readonly loadsEmptySlots?: 'stale' | 'zeros';
  readonly slotInMiss?: 0 | 0xffff;
  readonly bareRefusals?: true;
  readonly junkInMiss?: true;
  readonly emptyLibraryCode?: 0x24;
  readonly scoreless?: true;
  readonly searchNeedsLift?: true;
  readonly searchNeedsScan?: true;
  readonly missAfterGenImg?: true;
  readonly upload?: 'no-data' | 'zeros' | 'short' | 'varying';
  readonly noEndPacket?: true;
  readonly dataPacketPause?: number;
  readonly strayAfterDownload?: true;
  readonly stampsTemplates?: true;
  readonly updatesTemplates?: true;
  readonly storeClearsBuffer?: true;
  readonly touch?: 'active-low' | 'dead';
  readonly debugText?: string;
  /** By the manual's name of each command that the module does not run, what it answers. */
  readonly lacks?: Readonly<Record<string, Answer>>;
}

type Sentences = { readonly [K in keyof Required<Quirks>]: (value: Required<Quirks>[K]) => string };

/** Where a check's own words tell of a quirk. */
const told = (): string => '';

const SENTENCES: Sentences = {
  systemId: (id) => `Its system identifier is ${id}, not 9.`,
  extraParameterBytes: (bytes) => `It adds ${bytes} bytes to its settings.`,
  securityLevels: () => 'Its security levels go beyond 5.',
  lacksSlotZero: () => 'They start at 1.',
  templateSize: () => "An R301T's have 496.",
  imageSize: () => "An R301T's are 192 × 192.",
  presses: (presses) => `It needs more than 2 presses, and ${presses} were enough.`,
  buffers: told,
  index: told,
  unknownOpcode: told,
  count: (count) => `Its count is always ${count === 'zero' ? 0 : 'its capacity'}.`,
  emptySlotCode: (code) => `It gives code ${hex(code)} for that, not 0C.`,
  usedSlotCode: (code) => `It refuses to write over a template (code ${hex(code)}), so the slot is emptied first.`,
  loadsEmptySlots: told,
  slotInMiss: (slot) => `It reports the miss as a hit in slot ${slot} with no score.`,
  bareRefusals: () => 'The miss has no slot and score.',
  junkInMiss: () => 'The miss has a slot or a score that means nothing.',
  emptyLibraryCode: () => 'It gives code 24 for an empty library.',
  scoreless: () => 'It gives no score.',
  searchNeedsLift: told,
  searchNeedsScan: () => 'It searches only after it has scanned a finger.',
  missAfterGenImg: () => 'A look at the glass before the search makes it miss.',
  upload: told,
  noEndPacket: () => 'It does not mark the last packet.',
  dataPacketPause: () => 'It needs a pause between packets.',
  strayAfterDownload: () => 'It sends a stray code 01 afterwards.',
  stampsTemplates: () => 'It alters a template as it stores it.',
  updatesTemplates: () => 'It alters a stored template when that matches.',
  storeClearsBuffer: () => 'Storing empties the buffer.',
  touch: told,
  debugText: told,
  lacks: told,
};

function sentenceOf<K extends keyof Quirks>(name: K, value: Required<Quirks>[K] | undefined): string {
  return value === undefined ? '' : SENTENCES[name](value);
}

export function sentencesOf(quirks: Quirks): string[] {
  return (Object.keys(quirks) as (keyof Quirks)[]).map((name) => sentenceOf(name, quirks[name])).filter(Boolean);
}
