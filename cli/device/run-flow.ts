import { identity, type Observable } from 'rxjs';
import { createSensor, toPromise, type ResultOf, type Sensor, type Step, type Transport } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import { sensorOptions } from '../arguments/environment.js';
import type { Context } from '../context.js';
import { traceLines } from '../output/trace.js';
import { chosenModel } from './model.js';
import { withTransport } from './with-transport.js';

/** Hands over a sensor. By the time this settles, however it does, clean-ups have run and the port is free. */
export async function withSensor<T>(
  context: Context,
  use: (sensor: Sensor, sim?: Simulator) => Promise<T>,
  wrap: (transport: Transport) => Transport = identity,
): Promise<T> {
  const flags = context.flags();
  const options = { ...sensorOptions(flags), model: (await chosenModel(context)).model };
  return withTransport(context, async (transport, sim) => {
    const sensor = createSensor(wrap(transport), options);
    if (flags.trace) sensor.trace$.pipe(traceLines()).subscribe((line) => context.output.aside(line));
    try {
      return await use(sensor, sim);
    } finally {
      await sensor.close();
    }
  });
}

/** Runs a one-shot flow and shows its steps. On the simulator, `usualFinger` follows the prompts. */
export function runFlow<E extends { readonly type: string }>(
  context: Context,
  flow: (sensor: Sensor) => Observable<E>,
  usualFinger?: (sim: Simulator) => string,
): Promise<ResultOf<E>> {
  return withSensor(context, (sensor, sim) => {
    const person = sim && usualFinger ? sim.person.follow<E>(context.flags().finger ?? usualFinger(sim)) : identity;
    return outcomeOf(context, flow(sensor).pipe(person));
  });
}

export function outcomeOf<E>({ output, signal }: Context, flow$: Observable<E>): Promise<ResultOf<E>> {
  return toPromise(flow$, { signal, onProgress: (step: Step) => output.step(step) });
}
