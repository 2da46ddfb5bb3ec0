import { get } from 'node:http';
import { json } from 'node:stream/consumers';
import { filter, firstValueFrom, skip } from 'rxjs';
import { createSensor, toPromise } from '../../lib/index.js';
import { fileStore } from '../../lib/people/file/index.js';
import { adoptSlot$ } from '../../lib/people/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { seesEmptyGlass } from '../support/glass.js';
import { useCli } from './cli.js';

/** The built `serve` as door `front`, with Ann and Bob in `p.json`. Call it inside `describe`. */
export function useDoor() {
  const cli = useCli();
  let module;
  beforeEach(() => (module = undefined));

  /** Writes `p.json` and serves its module, once for each test. */
  async function furnish() {
    if (module) return module;
    const enrolled = ['ann', 'bob'];
    const sensor = createSensor(createSimulator({ enrolled, timing: 'instant' }).transport);
    const store = fileStore(cli.path('p.json'), { create: true });
    for (const [slot, name] of ['Ann', 'Bob'].entries()) await toPromise(adoptSlot$(sensor, store, { slot, name }));
    await sensor.close();
    return (module = await cli.module({ enrolled }));
  }

  async function open(flags: string[] = [], options = {}) {
    const { sim, served } = await furnish();
    const door = cli.start(
      ['serve', '--json', '--door', 'front', '--people', 'p.json', '--port', served.path, ...flags],
      options,
    );
    await door.seen({ type: 'serving' });
    let presses = 0;
    return {
      ...module,
      ...door,
      async press(finger: string) {
        await seesEmptyGlass(sim);
        sim.person.press(finger);
        const verdicts$ = door.events$.pipe(filter(({ type }) => type !== 'serving'));
        return firstValueFrom(verdicts$.pipe(skip(presses++))).finally(() => sim.person.lift());
      },
      get: (path: string) =>
        new Promise((resolve, reject) => {
          get({ socketPath: cli.path('p.json.front.sock'), path }, async (response) =>
            resolve({ status: response.statusCode, body: await json(response) }),
          ).on('error', reject);
        }),
    };
  }
  return { cli, furnish, open };
}
