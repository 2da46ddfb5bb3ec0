import { Flag, integer, oneOf, rule, Uint32 } from '../../lib/protocol/check.js';
import { ImageSize } from '../../lib/protocol/image.js';
import { anObject, byte, check, checked, listOf, milliseconds, type Rules } from './check.js';
import type { Size } from './prints/picture.js';
import type { TimedCommand } from './timing.js';

/** A command that the SDK can do without, by its name in the manual. */
export type OptionalCommand =
  'UpChar' | 'DownChar' | 'LoadChar' | 'Match' | 'TempleteNum' | 'ReadSysPara' | 'ReadNotepad';

/** How one model of module differs from another. The defaults follow the R301T's manual. */
export interface SimulatorModel {
  /** Bytes in a template, from 256 to 4096. Default 496; siblings use 512, 640, 768, 810 and 1536. */
  readonly templateSize: number;
  /** Pixels in an image, as width and height. Default `192x192`; siblings use `256x288`, `208x288` and `80x64`. */
  readonly imageSize: `${number}x${number}`;
  /** The system identifier that ReadSysPara reports. Default 9. */
  readonly systemId: number;
  /** The password with which the module needs no VfyPwd. Default `0xffffffff`; most siblings use 0. */
  readonly defaultPassword: number;
  /** VfyPwd refuses the default password, yet the module works. */
  readonly refusesDefaultPassword: boolean;
  /** ReadSysPara answers before the password is verified. */
  readonly parametersWhileLocked: boolean;
  /** A miss carries a slot and a score that mean nothing. */
  readonly junkInMiss: boolean;
  /** A miss carries its confirmation code alone. */
  readonly bareRefusals: boolean;
  /** Search answers a miss with OK, score 0 and this slot. Default `false`. */
  readonly slotInMiss: false | 0 | 0xffff;
  /** Every hit has score 0. */
  readonly scoreless: boolean;
  /** Search answers `01` unless a finger has been scanned since the last download. */
  readonly searchNeedsScan: boolean;
  /** ReadIndexTable works (the default), is unknown, shows each slot one too high, or refuses pages above 3. */
  readonly index: 'full' | 'none' | 'shifted' | 'four-pages';
  /** The answer to an opcode that the module does not know. Default `0x19`. */
  readonly unknownOpcode: 0x01 | 0x19 | 0xfc | 'silence';
  /** Whether the module knows HiSpeedSearch. Default `true`. */
  readonly hiSpeedSearch: boolean;
  /** SetAdder's reply comes from the old address. */
  readonly repliesFromOldAddress: boolean;
  /** A command for another address is answered with `20`, not ignored. */
  readonly answersWrongAddress: boolean;
  /** A new baud rate is stored and reported at once, but used only after a restart. */
  readonly baudRateAfterRestart: boolean;
  /** Milliseconds for which commands are ignored after SetSysPara. Default 0. */
  readonly deafAfterSetSysPara: number;
  /** What the serial port sends at power-on. Default `[0x55]`. */
  readonly powerOnBytes: readonly number[];
  /** Text that the serial port prints ahead of every packet. Default none. */
  readonly debugText: string;
  /** After a download, a `01` reply comes ahead of the next real one. */
  readonly strayAfterDownload: boolean;
  /** GenImg between Img2Tz and Search makes the search miss, as on an R503. */
  readonly missAfterGenImg: boolean;
  /** A second Search on one press is answered with `17`. */
  readonly searchNeedsLift: boolean;
  /** LoadChar's answer for an empty slot. Default `0x0c`. */
  readonly emptySlotCode: 0x0c | 0x22 | 0x23;
  /** Store's answer for a used slot. The default, 0, overwrites it. */
  readonly usedSlotCode: 0x00 | 0x22 | 0x23;
  /** Search's answer when the library is empty. Default `0x09`. */
  readonly emptyLibraryCode: 0x09 | 0x24;
  /** Img2Tz's answer for a smudge. Default `0x06`. */
  readonly smudgeCode: 0x04 | 0x05 | 0x06 | 0x07;
  /** Store answers `27` for a finger that another slot holds. */
  readonly refusesDuplicates: boolean;
  /** Store answers `1F` when every slot is used. */
  readonly refusesWhenFull: boolean;
  /** The last packet of an upload is an ordinary data packet. */
  readonly noEndPacket: boolean;
  /** Milliseconds of quiet needed between the packets of a download, or else it is lost. Default 0. */
  readonly dataPacketPause: number;
  /** DownImage answers `0E` while packets are 32 bytes. */
  readonly refusesSmallImagePackets: boolean;
  /** The Touch pin is high under a finger (the default), low under a finger, or always low. */
  readonly touch: 'active-high' | 'active-low' | 'dead';
  /** Milliseconds for which the Touch pin chatters after each change. Default 0. */
  readonly touchBounce: number;
  /** Img2Tz, Search and Empty take over a second. */
  readonly slow: boolean;
  /** What becomes of a command that arrives while another runs. Default `drop`. */
  readonly whileBusy: 'drop' | 'queue';
  /** Commands that are not run, each with what it gets instead: a confirmation code, or no reply. Default none. */
  readonly lacks: Readonly<Partial<Record<Exclude<TimedCommand, 'NoFinger'>, number | 'silence' | undefined>>>;
  /** What follows UpChar's OK: the template (the default), nothing, zeros, its first 128 bytes, or a new end each time. */
  readonly upload: 'whole' | 'no-data' | 'zeros' | 'short' | 'varying';
  /** LoadChar answers OK for an empty slot, and leaves the buffer as it was or fills it with zeros. */
  readonly loadsEmptySlots: false | 'stale' | 'zeros';
  /** LoadChar and Store answer `0B` for slot 0. */
  readonly lacksSlotZero?: boolean;
  /** What TempleteNum says. Default `right`. */
  readonly count: 'right' | 'zero' | 'capacity';
  /** Bytes after the manual's 16 in ReadSysPara's reply, up to 32. Default 0. */
  readonly extraParameterBytes: number;
  /** A download that is too short leaves the rest of the buffer as it was, not zeros. */
  readonly shortDownloadKeepsTail: boolean;
  /** Store writes the slot's number all over a template's spare bytes. */
  readonly stampsTemplates: boolean;
  /** A Search that finds a template changes up to 12 of its spare bytes, in the slot. */
  readonly updatesTemplates: boolean;
  /** For those two, how many bytes at a template's end matching ignores. From 4 (the default) to `templateSize` − 202. */
  readonly spareBytes: number;
  /** Store leaves zeros in the buffer. */
  readonly storeClearsBuffer: boolean;
  /** RegModel accepts different fingers, and the template then matches the first press's. */
  readonly mergesStrangers: boolean;
  /** Feature buffers, from 2 (the default) to 6. Any other buffer number means the second. */
  readonly buffers: number;
  /** Store answers `35` for a template that RegModel made from fewer presses. From 2 (the default) to `buffers`. */
  readonly presses: number;
  /** The highest security level. Default 5; with 28, as on a Hi-Link, the level starts at 18. */
  readonly securityLevels: 5 | 28;
  /** Whose commands for a light the module knows. Default `none`. */
  readonly light: 'none' | 'r503' | 'hi-link' | 'zfm60';
}

const R301T: SimulatorModel = {
  templateSize: 496,
  imageSize: '192x192',
  systemId: 9,
  defaultPassword: 0xffffffff,
  refusesDefaultPassword: false,
  parametersWhileLocked: false,
  junkInMiss: false,
  bareRefusals: false,
  slotInMiss: false,
  scoreless: false,
  searchNeedsScan: false,
  index: 'full',
  unknownOpcode: 0x19,
  hiSpeedSearch: true,
  repliesFromOldAddress: false,
  answersWrongAddress: false,
  baudRateAfterRestart: false,
  deafAfterSetSysPara: 0,
  powerOnBytes: [0x55],
  debugText: '',
  strayAfterDownload: false,
  missAfterGenImg: false,
  searchNeedsLift: false,
  emptySlotCode: 0x0c,
  usedSlotCode: 0x00,
  emptyLibraryCode: 0x09,
  smudgeCode: 0x06,
  refusesDuplicates: false,
  refusesWhenFull: false,
  noEndPacket: false,
  dataPacketPause: 0,
  refusesSmallImagePackets: false,
  touch: 'active-high',
  touchBounce: 0,
  slow: false,
  whileBusy: 'drop',
  lacks: {},
  upload: 'whole',
  loadsEmptySlots: false,
  lacksSlotZero: false,
  count: 'right',
  extraParameterBytes: 0,
  shortDownloadKeepsTail: false,
  stampsTemplates: false,
  updatesTemplates: false,
  spareBytes: 4,
  storeClearsBuffer: false,
  mergesStrangers: false,
  buffers: 2,
  presses: 2,
  securityLevels: 5,
  light: 'none',
};

const RULES: Rules<SimulatorModel> = {
  templateSize: integer(256, 4096),
  imageSize: rule(
    `text such as "256x288", with ${ImageSize.name}`,
    (value): value is string => typeof value === 'string' && ImageSize.is(sizeOf(value)),
  ),
  systemId: integer(0, 0xffff),
  defaultPassword: Uint32,
  refusesDefaultPassword: Flag,
  parametersWhileLocked: Flag,
  junkInMiss: Flag,
  bareRefusals: Flag,
  slotInMiss: rule('false, 0 or 0xffff', (value) => value === false || value === 0 || value === 0xffff),
  scoreless: Flag,
  searchNeedsScan: Flag,
  index: oneOf(['full', 'none', 'shifted', 'four-pages']),
  unknownOpcode: oneOf([0x01, 0x19, 0xfc, 'silence']),
  hiSpeedSearch: Flag,
  repliesFromOldAddress: Flag,
  answersWrongAddress: Flag,
  baudRateAfterRestart: Flag,
  deafAfterSetSysPara: milliseconds,
  powerOnBytes: listOf(byte),
  debugText: rule('text', (value) => typeof value === 'string'),
  strayAfterDownload: Flag,
  missAfterGenImg: Flag,
  searchNeedsLift: Flag,
  emptySlotCode: oneOf([0x0c, 0x22, 0x23]),
  usedSlotCode: oneOf([0x00, 0x22, 0x23]),
  emptyLibraryCode: oneOf([0x09, 0x24]),
  smudgeCode: oneOf([0x04, 0x05, 0x06, 0x07]),
  refusesDuplicates: Flag,
  refusesWhenFull: Flag,
  noEndPacket: Flag,
  dataPacketPause: milliseconds,
  refusesSmallImagePackets: Flag,
  touch: oneOf(['active-high', 'active-low', 'dead']),
  touchBounce: milliseconds,
  slow: Flag,
  whileBusy: oneOf(['drop', 'queue']),
  lacks: anObject,
  upload: oneOf(['whole', 'no-data', 'zeros', 'short', 'varying']),
  loadsEmptySlots: rule(
    'false, "stale" or "zeros"',
    (value) => value === false || value === 'stale' || value === 'zeros',
  ),
  lacksSlotZero: Flag,
  count: oneOf(['right', 'zero', 'capacity']),
  extraParameterBytes: integer(0, 32),
  shortDownloadKeepsTail: Flag,
  stampsTemplates: Flag,
  updatesTemplates: Flag,
  spareBytes: integer(4, 4096),
  storeClearsBuffer: Flag,
  mergesStrangers: Flag,
  buffers: integer(2, 6),
  presses: integer(2, 6),
  securityLevels: oneOf([5, 28]),
  light: oneOf(['none', 'r503', 'hi-link', 'zfm60']),
};

export function modelWith(differences: Partial<SimulatorModel> = {}): SimulatorModel {
  const model = { ...R301T, ...checked('model', differences, RULES) };
  check('model.presses', model.presses, integer(2, model.buffers));
  check('model.spareBytes', model.spareBytes, integer(4, model.templateSize - 202));
  return model;
}

function sizeOf(text: string): Size {
  const [, width, height] = /^(\d+)x(\d+)$/.exec(text) ?? [];
  return { width: Number(width), height: Number(height) };
}

/** The size of an image in a transfer. */
export function imageSizeOf({ imageSize }: SimulatorModel): Size {
  return sizeOf(imageSize);
}

/** The size of the picture that features come from. They do not fit in an image that is smaller than an R301T's. */
export function glassSizeOf({ imageSize }: SimulatorModel): Size {
  const { width, height } = sizeOf(imageSize);
  return Math.min(width, height) < 192 ? sizeOf(R301T.imageSize) : { width, height };
}
