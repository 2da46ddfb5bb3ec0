import { firstValueFrom, from } from 'rxjs';
import { createSiteKeys, serve$, type ServeOptions } from '../../integrations/mqtt/index.js';
import { createSensor } from '../../lib/index.js';
import { memoryStore, type Roster } from '../../lib/people/index.js';
import { createSimulator, type Simulator } from '../../transports/simulator/index.js';
import { seesEmptyGlass } from '../support/glass.js';
import { mosquitto, until, type BrokerOptions } from './mosquitto.js';

/** A `sim` of null is a door without a module. */
type DoorOptions = Partial<ServeOptions> & { sim?: Simulator | null; model?: 'r503' };

export const instant = (options = {}) => createSimulator({ timing: 'instant', ...options });

/** Brokers and doors that end with each test. Call it inside `describe`. */
export function useSites() {
  const cleanUps = [];
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });

  return async (brokerOptions: BrokerOptions = {}) => {
    const broker = await mosquitto(brokerOptions);
    cleanUps.push(broker.close);
    const keys = createSiteKeys();
    const listen = () => broker.listen('r301t/+/+', 'r301t/+/response/+', 'homeassistant/device/#');
    let transactions = 0;

    function door(id: string, { sim = instant(), model, ...options }: DoorOptions = {}) {
      const sensor = sim ? createSensor(sim.transport, { model }) : undefined;
      const events = [];
      let failure;
      const running = serve$({ url: broker.url, door: id, sensor, ...options }).subscribe({
        next: (event) => events.push(event),
        error: (error) => (failure = error),
      });
      const stop = () => (running.unsubscribe(), sensor?.close());
      cleanUps.push(stop);
      const verdicts = () => events.filter(({ type }) => type === 'matched' || type === 'no-match');
      const state = () => site.heard.json(`r301t/${id}/state`).at(-1);
      const codes = () => state()?.problems.map(({ code }) => code);
      const responses = (kind: string) => site.heard.json(`r301t/${id}/response/${kind}`);
      return {
        sim,
        store: options.store,
        events,
        stop,
        state,
        responses,
        roster: () => firstValueFrom(from(options.store.load())),
        change: (change) => firstValueFrom(from(options.store.update(change))),
        failure: () => until(() => failure),
        serving: () => until(() => events.some(({ type }) => type === 'serving')),
        emits: (code: string) => until(() => events.find((event) => event.code === code)),
        shows: (code: string) => until(() => codes()?.includes(code)),
        calm: () => until(() => codes()?.length === 0),
        at: (revision: number, patience?: number) => until(() => state()?.revision === revision, patience),
        /** Gives the name or the slot that matched, or `no-match`. */
        async press(finger: string) {
          const before = verdicts().length;
          await seesEmptyGlass(sim);
          sim.person.press(finger);
          const verdict = await until(() => verdicts()[before]);
          sim.person.lift();
          return verdict.person?.name ?? verdict.slot ?? verdict.type;
        },
        async ask(kind: string, request: object = {}) {
          const transaction = `t${++transactions}`;
          await broker.publish(`r301t/${id}/request/${kind}`, JSON.stringify({ ...request, transaction }));
          return until(() => responses(kind).find((response) => response.transaction === transaction));
        },
      };
    }

    const site = {
      broker,
      keys,
      door,
      heard: brokerOptions.logins || brokerOptions.tls ? undefined : await listen(),
      async restart() {
        await broker.start();
        site.heard = await listen();
      },
      leader: (roster: Roster, id = 'office', options = {}) =>
        door(id, { sim: null, role: 'lead', siteKey: keys.leaderKey, store: memoryStore(roster), ...options }),
      follower: (id = 'back', options = {}) =>
        door(id, { role: 'follow', siteKey: keys.followerKey, store: memoryStore(), ...options }),
    };
    return site;
  };
}
