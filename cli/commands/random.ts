import type { Command } from 'commander';
import { random$ } from '../../lib/index.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';

export function addRandom(command: Command, context: Context): void {
  command.description("draw a 32-bit number from the module's generator").action(async () => {
    const drawn = await runFlow(context, random$);
    context.output.event(drawn, String(drawn.value));
  });
}
