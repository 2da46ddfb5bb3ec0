import * as t from 'io-ts';
import type { SchedulerLike } from 'rxjs';
import type { Findings } from '../../lib/formats/report.js';
import { integer, rule } from '../../lib/protocol/check.js';
import { anObject, checked, type Rules } from './check.js';
import type { RandomFaults } from './faults/fault.js';
import type { SimulatorModel } from './model.js';
import { MAX_CAPACITY } from './module/flash.js';
import { SETTING_RULES } from './module/settings.js';
import { NAMED_MODELS, type SimulatorModelName } from './named-models.js';
import type { SimulatorTiming } from './timing.js';

/** How a simulator starts. Settings, `capacity` and `enrolled` apply on top of a saved `flash`. */
export interface SimulatorOptions {
  /** Its clock. Default `asyncScheduler`, which is real time, or virtual time inside `TestScheduler.run`. */
  readonly scheduler?: SchedulerLike | undefined;
  /** Decides every press, fault and random number. Default 1. */
  readonly seed?: number | undefined;
  /** Fingers in the library: a list from slot 0 upward, or names by slot. */
  readonly enrolled?: readonly string[] | Readonly<Record<number, string>> | undefined;
  /** What `saveFlash()` returned, or the bytes of a file that holds it. */
  readonly flash?: string | Uint8Array | undefined;
  /** The number of slots, up to 10,000. Default 1700, or the named model's. */
  readonly capacity?: number | undefined;
  /** Any but the model's default locks the module until it is verified. */
  readonly password?: number | undefined;
  /** Default `0xffffffff`. */
  readonly address?: number | undefined;
  /** The module's speed: a multiple of 9600 up to 115200. Default 57600. The host's is set by `connect`. */
  readonly baudRate?: number | undefined;
  /** Bytes in a data packet: 32, 64, 128 (the default) or 256. */
  readonly packetSize?: number | undefined;
  /** From 1 to the model's `securityLevels`. Default 3 of 5, or 18 of 28. */
  readonly securityLevel?: number | undefined;
  /** How long things take. Default `realistic`. */
  readonly timing?: SimulatorTiming | undefined;
  /** Which module it is, or how it differs from the manual's. */
  readonly model?:
    SimulatorModelName | { readonly [K in keyof SimulatorModel]?: SimulatorModel[K] | undefined } | undefined;
  /**
   * A self-test's report: its text, its bytes, or what `selftest$` ended with. The simulator has that module's sizes,
   * times and quirks, and made-up fingers in the same slots. Any other option takes the place of the report's.
   */
  readonly like?: string | Uint8Array | Findings | undefined;
  /** Random faults from the start. */
  readonly faults?: RandomFaults | undefined;
}

const RULES: Rules<SimulatorOptions> = {
  scheduler: rule(
    'an RxJS scheduler',
    (value): value is object => anObject.is(value) && typeof value.schedule === 'function',
  ),
  seed: rule('a finite number', (value): value is number => Number.isFinite(value)),
  enrolled: rule(
    'a list of names, or names by slot',
    (value): value is object => Array.isArray(value) || anObject.is(value),
  ),
  flash: rule(
    'the text of a saved flash, or its bytes',
    (value) => typeof value === 'string' || value instanceof Uint8Array,
  ),
  capacity: integer(1, MAX_CAPACITY),
  password: SETTING_RULES.password,
  address: SETTING_RULES.address,
  baudRate: SETTING_RULES.baudRate,
  packetSize: SETTING_RULES.packetSize,
  // The model sets its range.
  securityLevel: t.unknown,
  timing: rule(
    '"realistic", "instant" or milliseconds by command',
    (value): value is unknown => value === 'realistic' || value === 'instant' || anObject.is(value),
  ),
  model: rule(`an object, or one of ${Object.keys(NAMED_MODELS).join(', ')}`, (value): value is unknown =>
    typeof value === 'string' ? Object.hasOwn(NAMED_MODELS, value) : anObject.is(value),
  ),
  like: rule(
    'the text of a report, its bytes, or the result of a self-test',
    (value): value is unknown =>
      typeof value === 'string' ||
      value instanceof Uint8Array ||
      t.type({ times: anObject, model: anObject }).is(value),
  ),
  faults: anObject,
};

export function checkOptions(options: SimulatorOptions): SimulatorOptions {
  return checked('options', options, RULES);
}
