import { Code, OK, type Command, type Context, type Outcome } from './command.js';

/** What the module's light shows. */
export interface SimulatorLight {
  /** The last effect that it was given. A count or a fade does not run out. */
  readonly effect: 'on' | 'off' | 'breathe' | 'flash' | 'fade-in' | 'fade-out';
  /** None while it is off, or on a ZFM60, whose light has only one. */
  readonly color: 'red' | 'blue' | 'purple' | 'green' | 'yellow' | 'cyan' | 'white' | undefined;
}

/** These three are in the order of their codes, from 1. A Hi-Link has a bit each for blue, green and red. */
const EFFECTS = ['breathe', 'flash', 'on', 'off', 'fade-in', 'fade-out'] as const;
const R503_COLORS = ['red', 'blue', 'purple', 'green', 'yellow', 'cyan', 'white'] as const;
const HI_LINK_COLORS = ['blue', 'green', 'cyan', 'red', 'purple', 'yellow', 'white'] as const;

/** Each vendor's own commands for its light. */
export const LIGHT_COMMANDS: readonly Command[] = [
  {
    opcode: 0x35,
    name: 'AuraLedConfig',
    // Effect, speed, colour, count.
    takes: 4,
    isIn: (model) => model.light === 'r503',
    run: (parameters, context) =>
      show(EFFECTS[parameters.getUint8(0) - 1], R503_COLORS[parameters.getUint8(2) - 1], context),
  },
  {
    opcode: 0x3c,
    name: 'ControlBLN',
    // Effect, first colour, last colour, count.
    takes: 4,
    isIn: (model) => model.light === 'hi-link',
    run: (parameters, context) =>
      show(EFFECTS[parameters.getUint8(0) - 1], HI_LINK_COLORS[parameters.getUint8(1) - 1], context),
  },
  zfm60(0x50, 'OpenLED', 'on'),
  zfm60(0x51, 'CloseLED', 'off'),
];

function show(effect: SimulatorLight['effect'] | undefined, color: SimulatorLight['color'], { ram }: Context): Outcome {
  if (effect === undefined || (color === undefined && effect !== 'off')) return { code: Code.wrongValue };
  ram.light = { effect, color: effect === 'off' ? undefined : color };
  return OK;
}

function zfm60(opcode: number, name: Command['name'], effect: 'on' | 'off'): Command {
  return {
    opcode,
    name,
    takes: 0,
    isIn: (model) => model.light === 'zfm60',
    run: (_, { ram }) => {
      ram.light = { effect, color: undefined };
      return OK;
    },
  };
}
