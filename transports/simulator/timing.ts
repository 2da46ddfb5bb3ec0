import { checked, milliseconds } from './check.js';

/** A command by its name in the manual. `NoFinger` is GenImg when the glass is empty. */
export type TimedCommand =
  | 'GenImg'
  | 'NoFinger'
  | 'Img2Tz'
  | 'Match'
  | 'Search'
  | 'RegModel'
  | 'Store'
  | 'LoadChar'
  | 'UpChar'
  | 'DownChar'
  | 'UpImage'
  | 'DownImage'
  | 'DeletChar'
  | 'Empty'
  | 'SetSysPara'
  | 'ReadSysPara'
  | 'SetPwd'
  | 'VfyPwd'
  | 'GetRandomCode'
  | 'SetAdder'
  | 'Control'
  | 'WriteNotepad'
  | 'ReadNotepad'
  | 'HiSpeedSearch'
  | 'TempleteNum'
  | 'ReadIndexTable'
  | 'AuraLedConfig'
  | 'ControlBLN'
  | 'OpenLED'
  | 'CloseLED';

/**
 * `realistic` spends wire time and module time. `instant` spends no wire time and 1 ms on each command, so that
 * polling still moves a virtual clock. An object is `realistic` with other module times, in milliseconds.
 */
export type SimulatorTiming = 'realistic' | 'instant' | Readonly<Partial<Record<TimedCommand, number | undefined>>>;

/** The time of whatever has no figure of its own. */
export const TICK = 1;

/**
 * Round trips from a sibling's log, less their 4 to 6 ms on the wire at 57600 baud. The log has no other commands:
 * a write to flash is taken to cost what Store does, and `NoFinger` is a guess.
 */
const REALISTIC: Partial<Record<TimedCommand, number>> = {
  GenImg: 185.8,
  NoFinger: 25.8,
  Img2Tz: 292.6,
  Match: 23.4,
  Search: 41.3,
  HiSpeedSearch: 41.3,
  RegModel: 7.8,
  Store: 53.3,
  DeletChar: 61.1,
  Empty: 65.8,
  SetSysPara: 53.3,
  SetPwd: 53.3,
  SetAdder: 53.3,
  WriteNotepad: 53.3,
};

const SLOW = { Img2Tz: 1200, Search: 1400, HiSpeedSearch: 1100, Empty: 1500 };

/** The module time of each command. */
export function moduleTimes(
  timing: SimulatorTiming,
  slow: boolean,
  names: readonly TimedCommand[],
): (command: TimedCommand) => number {
  const rules = Object.fromEntries(names.map((name) => [name, milliseconds]));
  const overrides: Partial<Record<string, number>> = typeof timing === 'string' ? {} : timing;
  const times: Partial<Record<string, number>> = {
    ...(timing === 'instant' ? {} : REALISTIC),
    ...(slow ? SLOW : {}),
    ...checked('timing', overrides, rules),
  };
  return (command) => times[command] ?? TICK;
}
