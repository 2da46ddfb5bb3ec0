import { MODELS, type Model, type ModelName } from '../../lib/index.js';
import type { Report } from '../../lib/selftest/index.js';
import { fromEnvironment } from '../arguments/environment.js';
import { isModelName, modelOrFile } from '../arguments/values.js';
import type { Context } from '../context.js';

/** What `--model` names: a model, or the report of a self-test. */
export interface ChosenModel {
  readonly model: Model;
  readonly name?: ModelName;
  readonly report?: Report;
}

/** The file may be a pipe, which can be read only once. */
const chosen = new WeakMap<Context, Promise<ChosenModel>>();

export function chosenModel(context: Context): Promise<ChosenModel> {
  const choice = chosen.get(context) ?? choose(context);
  chosen.set(context, choice);
  return choice;
}

async function choose({ flags, signal }: Context): Promise<ChosenModel> {
  const { model: named = fromEnvironment('R301T_MODEL', modelOrFile) ?? 'r301t', imageSize } = flags();
  const sized = (model: Model): Model => ({ ...model, imageSize: imageSize ?? model.imageSize });
  if (isModelName(named)) return { name: named, model: sized(MODELS[named]) };
  const report = await (await import('../files/report.js')).readReport(named, signal);
  return { report, model: sized(report.model) };
}
