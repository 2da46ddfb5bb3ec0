import type { Command } from 'commander';
import type { Observable } from 'rxjs';
import { enroll$, type Enrolled, type EnrollOptions, type Sensor, type Step } from '../../lib/index.js';
import { integer, slot } from '../arguments/values.js';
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
    .option('--presses <n>', "how many presses to take (default: the model's)", integer('--presses', 2, 6))
    .action(async (options: EnrollOptions) => {
      // A program that reads the JSON may take any other event for a prompt.
      const flow = (sensor: Sensor): Observable<Step | Enrolled> =>
        context.flags().json ? enroll$(sensor, options) : enroll$(sensor, { ...options, progress: true });
      const enrolled = await runFlow(context, flow, newFinger);
      context.output.event(enrolled, { text: `Enrolled in slot ${enrolled.slot}.`, tone: 'good' });
    });
}
