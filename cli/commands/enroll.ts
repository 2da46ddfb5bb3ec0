import type { Command } from 'commander';
import { filter, firstValueFrom, type MonoTypeOperatorFunction, type Observable } from 'rxjs';
import { enroll$, type Enrolled, type EnrollOptions, type Sensor, type Step } from '../../lib/index.js';
import { enrollPerson$, roster$, type NewFinger } from '../../lib/people/index.js';
import { badUsage } from '../arguments/usage-error.js';
import { integer, personName, slot } from '../arguments/values.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { peoplePath, requiredPeople } from '../files/people.js';
import { newFinger, newFingerFor } from '../simulation/fingers.js';

type Options = EnrollOptions & Partial<NewFinger>;

export function addEnroll(program: Command, context: Context): void {
  program
    .command('enroll')
    .description('store a new finger')
    .option('--name <name>', 'whose it is, with --people', personName('--name'))
    .option('--label <text>', 'which of their fingers it is', personName('--label'))
    .option('--slot <n>', 'where to store it (default: the lowest free slot)', slot('--slot'))
    .option('--overwrite', 'replace what that slot holds')
    .option('--allow-duplicate', 'accept a finger that is already in another slot')
    .option('--presses <n>', "how many presses to take (default: the model's)", integer('--presses', 2, 6))
    .action(async (options: Options) => {
      if (peoplePath(context.flags()) !== undefined || (options.name ?? options.label) !== undefined) {
        return enrollByName(context, options);
      }
      const flow = (sensor: Sensor): Observable<Step | Enrolled> =>
        enroll$(sensor, { ...options, progress: true }).pipe(shown(context));
      const enrolled = await runFlow(context, flow, newFinger);
      context.output.event(enrolled, { text: `Enrolled in slot ${enrolled.slot}.`, tone: 'good' });
    });
}

async function enrollByName(context: Context, { name, overwrite, allowDuplicate, ...options }: Options): Promise<void> {
  const store = await requiredPeople(context.flags(), { create: true });
  if (name === undefined) throw badUsage('With a people file, every finger needs a name.', 'Give --name NAME.');
  if (overwrite || allowDuplicate) {
    throw badUsage('--overwrite and --allow-duplicate cannot be used with --name.', 'Remove the person first.');
  }
  const roster = await firstValueFrom(roster$(store));
  const enrolled = await runFlow(
    context,
    (sensor) => enrollPerson$(sensor, store, { ...options, name }).pipe(shown(context)),
    (sim) => newFingerFor(sim, roster, name),
  );
  context.output.event(enrolled, { text: `Enrolled ${enrolled.person.name} in slot ${enrolled.slot}.`, tone: 'good' });
}

/** A program that reads the JSON may take any event but the last for a prompt, so it gets no progress. */
function shown<E extends { readonly type: string }>({ flags }: Context): MonoTypeOperatorFunction<E> {
  return filter(({ type }) => type !== 'progress' || !flags().json);
}
