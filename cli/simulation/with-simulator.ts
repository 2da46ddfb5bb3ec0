import { createSimulator, type Simulator, type SimulatorOptions } from '../../transports/simulator/index.js';
import type { Context } from '../context.js';
import { chosenModel } from '../device/model.js';
import { readInput } from '../files/read.js';
import { claimOutput } from '../files/write.js';
import { RESIDENTS } from './fingers.js';

/** The largest simulator's flash takes 83 million. */
const MAX_FLASH_BYTES = 96 * 2 ** 20;

/** Hands over a simulator. With `--sim-file` it starts from that file, and is saved however `use` ends. */
export async function withSimulator<T>(
  context: Context,
  options: SimulatorOptions,
  use: (sim: Simulator) => Promise<T>,
): Promise<T> {
  const { flags, signal } = context;
  const { name, report } = await chosenModel(context);
  const like = options.like ?? report;
  const module = like ? { like } : { model: name };
  const fresh = (): Simulator => createSimulator({ ...options, ...module, enrolled: like ? undefined : RESIDENTS });
  const path = flags().simFile;
  if (path === undefined) return use(fresh());

  const file = await claimOutput(path, { overwrite: true });
  const load = (flash: Uint8Array): Simulator => createSimulator({ ...options, ...module, flash });
  const sim = file.existed ? await readInput(path, MAX_FLASH_BYTES, load, signal) : fresh();
  const before = file.existed ? sim.saveFlash() : undefined;
  try {
    return await use(sim);
  } finally {
    // A run that changed nothing must not undo what another run has saved meanwhile.
    const after = sim.saveFlash();
    if (after !== before) await file.write(after);
  }
}
