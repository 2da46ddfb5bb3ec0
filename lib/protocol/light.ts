import { defineCommand, type Command } from './command.js';
import { SensorError } from './error.js';
import { field } from './layout.js';
import type { Model } from './model.js';

/** What the light is to show. */
export interface LightOptions {
  /** A ZFM60 has only `on` and `off`. */
  readonly effect: 'breathe' | 'flash' | 'on' | 'off' | 'fade-in' | 'fade-out';
  /** The default is blue. Older rings have only the first three, and a ZFM60 takes none. */
  readonly color?: 'red' | 'blue' | 'purple' | 'green' | 'yellow' | 'cyan' | 'white' | undefined;
  /** From 0 to 255, and higher is slower. The default is 80. Only an R503 takes one. */
  readonly speed?: number | undefined;
  /** How often to breathe or flash, up to 255. The default, 0, is endless. */
  readonly count?: number | undefined;
}

type Color = NonNullable<LightOptions['color']>;

/** Each list is in the order of its codes, from 1. */
export const EFFECTS: readonly LightOptions['effect'][] = ['breathe', 'flash', 'on', 'off', 'fade-in', 'fade-out'];
export const COLORS: readonly Color[] = ['red', 'blue', 'purple', 'green', 'yellow', 'cyan', 'white'];
const HI_LINK_COLORS: readonly Color[] = ['blue', 'green', 'cyan', 'red', 'purple', 'yellow', 'white'];

const USUAL_SPEED = 0x50;
/** A flow's next poll may be waiting behind it. */
const TIMEOUT_MS = 300;

/** One vendor's command, with its arguments filled in. */
export interface LightCommand {
  readonly command: Command<{ bytes: Uint8Array }, object>;
  readonly bytes: Uint8Array;
  /** The colour that it shows, if it chooses one. */
  readonly color?: Color;
}

/** Puts a light into a dialect. Throws `unsupported` for what the dialect cannot show. */
export function lightCommand(dialect: Model['light'], options: LightOptions): LightCommand {
  const { effect, color = 'blue', speed = USUAL_SPEED, count = 0 } = options;
  const effectCode = EFFECTS.indexOf(effect) + 1;
  const shown = effect === 'off' ? undefined : color;
  switch (dialect) {
    case 'r503':
      return build('AuraLedConfig', 0x35, [effectCode, speed, COLORS.indexOf(color) + 1, count], shown);
    case 'hi-link': {
      if (options.speed !== undefined) throw cannotShow('has one speed', 'Leave out the speed.');
      const colorCode = HI_LINK_COLORS.indexOf(color) + 1;
      return build('ControlBLN', 0x3c, [effectCode, colorCode, colorCode, count], shown);
    }
    case 'zfm60':
      if (effect === 'off') return build('CloseLED', 0x51, []);
      if (effect === 'on' && (options.color ?? options.speed ?? options.count) === undefined) {
        return build('OpenLED', 0x50, []);
      }
      throw cannotShow('only goes on and off', 'Ask for `on` or `off`, with no colour, speed or count.');
    case undefined:
      throw new SensorError('unsupported', 'This model has no light.', {
        hint: 'If your module has one, name its `model`, such as r503 or hi-link.',
      });
  }
}

function build(name: string, opcode: number, bytes: readonly number[], color?: Color): LightCommand {
  const args = { bytes: field.bytes(bytes.length) };
  const command = defineCommand({ name, opcode, args, reply: {}, timeout: TIMEOUT_MS, resend: true });
  return { command, bytes: Uint8Array.from(bytes), color };
}

function cannotShow(limit: string, hint: string): SensorError {
  return new SensorError('unsupported', `This model's light ${limit}.`, { hint });
}
