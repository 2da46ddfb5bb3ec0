import { viewOf } from '../../../lib/protocol/bytes.js';
import { rule } from '../../../lib/protocol/check.js';
import { byte, checked } from '../check.js';
import type { SimulatorModel } from '../model.js';
import type { TimedCommand } from '../timing.js';
import { Code, type Command, type Context, type Outcome } from './commands/command.js';
import { LIBRARY_COMMANDS } from './commands/library.js';
import { LIGHT_COMMANDS } from './commands/light.js';
import { RECOGNITION_COMMANDS } from './commands/recognition.js';
import { SYSTEM_COMMANDS } from './commands/system.js';
import { TRANSFER_COMMANDS } from './commands/transfers.js';

const COMMANDS = [
  ...RECOGNITION_COMMANDS,
  ...LIBRARY_COMMANDS,
  ...TRANSFER_COMMANDS,
  ...SYSTEM_COMMANDS,
  ...LIGHT_COMMANDS,
];

export const TIMED_COMMANDS: readonly TimedCommand[] = ['NoFinger', ...COMMANDS.map(({ name }) => name)];

const ANSWER = rule(
  'a confirmation code or "silence"',
  (value): value is unknown => value === 'silence' || byte.is(value),
);

export function checkLacks({ lacks }: SimulatorModel): void {
  checked<object>('model.lacks', lacks, Object.fromEntries(COMMANDS.map(({ name }) => [name, ANSWER])));
}

export function findCommand(opcode: number, model: SimulatorModel): Command | undefined {
  return COMMANDS.find((command) => command.opcode === opcode && (command.isIn?.(model) ?? true));
}

/** Runs a command if the module will. Only one that ran has `timedAs`, and silence is `undefined`. */
export function execute(command: Command | undefined, parameters: Uint8Array, context: Context): Outcome | undefined {
  if (command === undefined) return refusal(context.model.unknownOpcode);
  if (parameters.length !== command.takes) return { code: Code.packetError };
  if (isLockedFor(command, context)) return { code: Code.locked };
  const lacks: Partial<Record<TimedCommand, number | 'silence'>> = context.model.lacks;
  const instead = lacks[command.name];
  if (instead !== undefined) return refusal(instead);
  return { timedAs: command.name, ...command.run(viewOf(parameters), context) };
}

function refusal(answer: number | 'silence'): Outcome | undefined {
  return answer === 'silence' ? undefined : { code: answer };
}

function isLockedFor({ name }: Command, { model, flash, ram }: Context): boolean {
  if (name === 'VfyPwd' || (name === 'ReadSysPara' && model.parametersWhileLocked)) return false;
  return !ram.verified && flash.settings.password !== model.defaultPassword;
}
