import type { Command } from 'commander';
import { BAUD_RATES, configure$, PACKET_SIZES, type Configured, type ConfigureOptions } from '../../lib/index.js';
import { hex32, integer, oneOf } from '../arguments/values.js';
import { confirm } from '../confirm.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import type { Line } from '../output/line.js';
import { hex } from '../output/text.js';
import { warnOfOwnRate } from '../own-rate.js';

const NAMES = ['baud', 'security-level', 'packet-size', 'address', 'password', 'other-port'] as const;

type Name = (typeof NAMES)[number];

interface Change {
  readonly options: ConfigureOptions;
  /** The setting and its new value, as people read them. */
  readonly label: string;
  readonly value: string | number;
  /** The value in force afterwards, if the module reports it. */
  readonly inForce?: (configured: Configured) => string | number;
  /** How it can lock the user out. */
  readonly risk?: string;
}

export function addConfig(command: Command, context: Context): void {
  command
    .description('change a setting')
    .usage('set <name> <value>')
    .command('set')
    .description('change a setting, which the module then keeps')
    .argument('<name>', NAMES.join(', '), oneOf('The setting', NAMES))
    .argument('<value>', 'a number, hex for the address and the password, on or off for the other port')
    .action(async (name: Name, text: string) => {
      const change = changeOf(name, text);
      if (change.options.baudRate) warnOfOwnRate(context, change.options.baudRate);
      if (change.risk !== undefined) await confirm(context, change.risk);
      const configured = await runFlow(context, (sensor) => configure$(sensor, change.options));
      context.output.event(configured, outcome(change, configured));
    });
}

function changeOf(name: Name, text: string): Change {
  switch (name) {
    case 'baud': {
      const value = oneOf('The baud rate', BAUD_RATES)(text);
      const risk = `The module will then answer only with --baud ${value}.`;
      return { options: { baudRate: value }, label: 'baud rate', value, inForce: ({ baudRate }) => baudRate, risk };
    }
    case 'security-level': {
      const value = integer('The security level', 1, 5)(text);
      return { options: { securityLevel: value }, label: 'security level', value, inForce: (now) => now.securityLevel };
    }
    case 'packet-size': {
      const value = oneOf('The packet size', PACKET_SIZES)(text);
      return { options: { packetSize: value }, label: 'packet size', value, inForce: ({ packetSize }) => packetSize };
    }
    case 'address': {
      const address = hex32('The address')(text);
      const value = hex(address, 8);
      const risk = `The module will then answer only with --address ${value}.`;
      return { options: { address }, label: 'address', value, inForce: (now) => hex(now.address, 8), risk };
    }
    case 'password': {
      const risk = 'A module whose password is forgotten cannot be used again.';
      return { options: { password: hex32('The password')(text) }, label: 'password', value: 'the new one', risk };
    }
    case 'other-port': {
      const value = oneOf('The value', ['on', 'off'])(text);
      const risk = value === 'off' ? 'The module will then answer only on the port that you are using now.' : undefined;
      return { options: { otherPort: value === 'on' }, label: 'other port', value, risk };
    }
  }
}

function outcome({ label, value, inForce }: Change, configured: Configured): Line {
  if (configured.afterPowerCycle.length === 0) return { text: `The ${label} is now ${value}.`, tone: 'good' };
  const old = inForce?.(configured) ?? 'the old one';
  return { text: `The ${label} is still ${old}. It becomes ${value} at the next power cycle.`, tone: 'warning' };
}
