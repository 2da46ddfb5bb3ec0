import type { Command } from 'commander';
import { enroll$, type EnrollOptions } from '../../lib/index.js';
import { slot } from '../arguments/values.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { newFinger } from '../simulation/fingers.js';

export function addEnroll(program: Command, context: Context): void {
  program
    .command('enroll')
    .description('store a new finger')
    .option('--slot <n>', 'where to store it (default: the lowest free slot)', slot('--slot'))
    .option('--overwrite', 'replace what that slot holds')
    .option('--allow-duplicate', 'accept a finger that is already in another slot')
    .action(async (options: EnrollOptions) => {
      const enrolled = await runFlow(context, (sensor) => enroll$(sensor, options), newFinger);
      context.output.event(enrolled, { text: `Enrolled in slot ${enrolled.slot}.`, tone: 'good' });
    });
}
