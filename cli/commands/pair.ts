import type { Command } from 'commander';
import { pair$, type PairOptions } from '../../lib/index.js';
import { integer } from '../arguments/values.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';

export function addPair(command: Command, context: Context): void {
  command
    .description('give the module a secret, to notice a swap')
    .option('--page <n>', 'the notepad page to use (default: 15)', integer('--page', 0, 15))
    .option('--overwrite', 'replace an earlier pairing on that page')
    .action(async (options: PairOptions) => {
      const paired = await runFlow(context, (sensor) => pair$(sensor, options));
      context.output.note({
        text: `Paired on notepad page ${paired.page}. Keep this secret for --pairing or R301T_PAIRING:`,
        tone: 'good',
      });
      context.output.event(paired, paired.secret);
    });
}
