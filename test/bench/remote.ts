import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createSensor, info$, type SensorOptions } from 'r301t';
import type { SimulatorOptions } from 'r301t/simulator';
import { tcp } from 'r301t/tcp';
import { uart } from 'r301t/uart';
import { lastValueFrom } from 'rxjs';
import type { Calls } from './module-process.js';

/** A connected sensor on `serialport`, or on TCP if a `roundTrip` is given, with a paced simulator in another process at the far end. */
export async function remoteModule(
  enrolled: readonly string[],
  model?: SimulatorOptions['model'],
  options?: SensorOptions,
  roundTrip?: number,
) {
  const child = fork(join(import.meta.dirname, 'module-process.ts'), [JSON.stringify({ enrolled, model, roundTrip })]);
  const exited = once(child, 'exit');
  const answer = async () => {
    const [message] = await Promise.race([once(child, 'message'), exited.then(() => [])]);
    if (!message) throw new Error("The simulator's process ended.");
    return message.value;
  };
  const path = await answer();
  const transport =
    roundTrip === undefined ? uart({ path }) : tcp({ host: '127.0.0.1', port: Number(new URL(path).port) });
  const sensor = createSensor(transport, options);
  await lastValueFrom(info$(sensor));

  return {
    sensor,
    call<Name extends keyof Calls>(
      name: Name,
      ...args: Parameters<Calls[Name]>
    ): Promise<Awaited<ReturnType<Calls[Name]>>> {
      child.send({ name, args });
      return answer();
    },
    async close() {
      await sensor.close();
      child.disconnect();
      await exited;
    },
  };
}

export function people(count: number): string[] {
  return Array.from({ length: count }, (_, slot) => `person ${slot}`);
}
