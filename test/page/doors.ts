import { existsSync, writeFileSync } from 'node:fs';
import { createSiteKeys } from '../../integrations/mqtt/index.js';
import { formatRoster } from '../../lib/people/index.js';
import { useCli } from '../cli/cli.js';
import { mosquitto, until } from '../mqtt/mosquitto.js';
import { rosterOf } from '../mqtt/rosters.js';
import { seesEmptyGlass } from '../support/glass.js';
import { PASSWORD, useVisitors, type Visitor } from './visitor.js';

interface Options {
  id?: string;
  /** Who is in its people file at first, each with the finger of their name. */
  names?: string[];
  /** Doors that its people file knows of. */
  knownDoors?: string[];
  /** In place of a people file and a log. */
  flags?: string[];
  more?: string[];
  env?: Record<string, string>;
}

/** Doors that the built `serve` runs with their pages, and visitors to them. Call it inside `describe`. */
export function usePages() {
  const cli = useCli();
  const brokers = [];
  afterEach(() => Promise.all(brokers.splice(0).map((broker) => broker.close())));
  const visit = useVisitors();

  async function serve({ id = 'front', names = ['Ann', 'Bob'], knownDoors, flags, more = [], env }: Options = {}) {
    const { sim, served } = await cli.module({ enrolled: flags ? names : [] });
    if (!flags && names.length > 0)
      writeFileSync(
        cli.path(`${id}.json`),
        formatRoster({ ...rosterOf(...names), doors: knownDoors?.map((id) => ({ id })) }),
      );
    const files = flags ?? ['--people', `${id}.json`, '--log', `${id}.db`];
    const words = ['serve', '--json', '--door', id, '--port', served.path, ...files, ...more];
    let run: ReturnType<typeof cli.start>;
    const start = async (port: string) => {
      run = cli.start([...words, '--web', port], { env: { R301T_WEB_PASSWORD: PASSWORD, ...env } });
      const serving = await run.seen({ type: 'serving' }).catch(async () => {
        throw new Error(JSON.stringify(await run.done));
      });
      return serving.web as string;
    };
    const url = await start('0');
    return {
      sim,
      served,
      visit: (options?: Parameters<typeof visit>[1]) => visit(url, options),
      signal: (signal: NodeJS.Signals) => run.child.kill(signal),
      stop: (signal?: NodeJS.Signals) => run.stop(signal),
      /** Starts it again on its port. */
      start: () => start(new URL(url).port),
      async press(finger: string) {
        await seesEmptyGlass(sim);
        let count = 0;
        const counting = run.events$.subscribe(() => count++);
        const before = count;
        sim.person.press(finger);
        await until(() => count > before).finally(() => counting.unsubscribe());
        sim.person.lift();
      },
      /** Does as the prompts of an enrolment say. */
      async givePrints(visitor: Visitor, finger: string) {
        sim.person.press(finger);
        await visitor.sees('Lift your finger');
        sim.person.lift();
        await visitor.sees('Place the same finger again');
        sim.person.press(finger);
      },
    };
  }

  /** The leader `front` and the follower `back`, on a broker of their own. */
  async function site(options: Options = {}, follower = 'back') {
    const broker = await mosquitto();
    brokers.push(broker);
    const { leaderKey, followerKey } = createSiteKeys();
    const env = (key: string) => ({ R301T_MQTT: broker.url, R301T_SITE_KEY: key });
    const front = await serve({ ...options, more: ['--lead', ...(options.more ?? [])], env: env(leaderKey) });
    const back = await serve({ id: follower, names: [], more: ['--follow'], env: env(followerKey) });
    await until(() => existsSync(cli.path(`${follower}.json`)));
    return { broker, front, back };
  }

  /** A door, and someone who has signed in to it. */
  async function open(options?: Options) {
    const door = await serve(options);
    return { door, me: await door.visit() };
  }
  return { cli, serve, site, open };
}
