import type { Command } from 'commander';
import { COLORS, EFFECTS } from '../../lib/door/for-adapters.js';
import type { LightOptions } from '../../lib/index.js';
import { integer, oneOf } from '../arguments/values.js';
import type { Context } from '../context.js';
import { onModule } from '../door/ask.js';

type Pace = Pick<LightOptions, 'speed' | 'count'>;

export function addLight(command: Command, context: Context): void {
  command
    .description('set the light, on a --model that has one')
    .argument('<effect>', EFFECTS.join(', '), oneOf('The effect', EFFECTS))
    .argument('[color]', `${COLORS.join(', ')} (default: blue)`, oneOf('The colour', COLORS))
    .option('--speed <n>', 'higher is slower (default: 80)', integer('--speed', 0, 255))
    .option('--count <n>', 'how often to breathe or flash (default: 0, endless)', integer('--count', 0, 255))
    .action(async (effect: LightOptions['effect'], color: LightOptions['color'], pace: Pace) => {
      const light = await onModule(context, (door) => door.light({ effect, color, ...pace }));
      const shown = light.color ? `${effect}, ${light.color}` : effect;
      context.output.event(light, { text: `The light is set to ${shown}.`, tone: 'good' });
    });
}
