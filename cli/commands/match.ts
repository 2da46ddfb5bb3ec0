import type { Command } from 'commander';
import { concatMap, firstValueFrom, type Observable } from 'rxjs';
import {
  identify$,
  readTemplate$,
  verify$,
  type Prompt,
  type Sensor,
  type SlotRange,
  type TemplateVerdict,
  type Verdict,
} from '../../lib/index.js';
import { identifyPerson$, roster$ } from '../../lib/people/index.js';
import { doorIdOf } from '../arguments/environment.js';
import { withRange } from '../arguments/range.js';
import { badUsage } from '../arguments/usage-error.js';
import { slot, word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { EXIT } from '../exit.js';
import { optionalPeople } from '../files/people.js';
import { verdictLine } from '../output/verdict.js';
import { fingerAmong, fingerInSlot, knownFinger } from '../simulation/fingers.js';

/** Imported late, since a finger on the glass needs no decoder. */
const formats = (): Promise<typeof import('../files/formats.js')> => import('../files/formats.js');

export function addIdentify(command: Command, context: Context): void {
  withRange(command)
    .description('look a finger up in the library')
    .option('--image <file>', 'take a PNG or BMP in place of a finger', word('--image'))
    .option('--template <file>', 'take a template in place of a finger', word('--template'))
    .action(async (options: SlotRange & { image?: string; template?: string }) => {
      const { image: imagePath, template: templatePath, ...range } = options;
      if (imagePath && templatePath) throw badUsage('--image and --template cannot be used together.');
      const image = imagePath === undefined ? undefined : await (await formats()).readImage(imagePath, context.signal);
      const template =
        templatePath === undefined ? undefined : await (await formats()).readTemplate(templatePath, context.signal);
      const store = await optionalPeople(context.flags());
      const roster = store && (await firstValueFrom(roster$(store)));
      const named = roster?.people.flatMap(({ fingers }) => fingers.map((finger) => finger.template));
      const all = { ...range, image, template };
      const door = doorIdOf(context.flags());
      const verdict = await runFlow(
        context,
        (sensor) => (store ? identifyPerson$(sensor, store, { ...all, door }) : identify$(sensor, all)),
        (sim) => (named ? fingerAmong(sim, named) : knownFinger(sim, range)),
      );
      announce(context, verdict);
    });
}

export function addVerify(command: Command, context: Context): void {
  command
    .description('compare a finger with one template')
    .argument('[slot]', 'the slot that holds it', slot('The slot'))
    .option('--template <file>', 'take the template from a file', word('--template'))
    .action(async (slot: number | undefined, { template }: { template?: string }) => {
      if (slot !== undefined && template === undefined) announce(context, await verifySlot(context, slot));
      else if (slot === undefined && template !== undefined) announce(context, await verifyFile(context, template));
      else throw badUsage('Give either a slot or --template.');
    });
}

async function verifySlot(context: Context, slot: number): Promise<Verdict> {
  const store = await optionalPeople(context.flags());
  const flow = (sensor: Sensor): Observable<Prompt | Verdict> => {
    if (!store) return verify$(sensor, { slot });
    // Reading the slot makes an empty one the same error as it is without names.
    return readTemplate$(sensor, { slot }).pipe(
      concatMap(() =>
        identifyPerson$(sensor, store, { firstSlot: slot, lastSlot: slot, door: doorIdOf(context.flags()) }),
      ),
    );
  };
  return runFlow(context, flow, (sim) => fingerInSlot(sim, slot));
}

async function verifyFile(context: Context, path: string): Promise<TemplateVerdict> {
  const template = await (await formats()).readTemplate(path, context.signal);
  return runFlow(
    context,
    (sensor) => verify$(sensor, { template }),
    (sim) => fingerAmong(sim, [template]),
  );
}

function announce({ output }: Context, verdict: Verdict | TemplateVerdict): void {
  output.event(verdict, verdictLine(verdict));
  if (verdict.type === 'no-match') output.endWith(EXIT.noMatch);
}
