import { readFileSync, writeFileSync } from 'node:fs';
import { filter, firstValueFrom, skip } from 'rxjs';
import { createSiteKeys } from '../../integrations/mqtt/index.js';
import { formatRoster, type Roster } from '../../lib/people/index.js';
import { useCli } from '../cli/cli.js';
import { mosquitto, until, type BrokerOptions } from './mosquitto.js';
import { seesEmptyGlass } from '../support/glass.js';

/** Sites of built `serve` commands. Door `front` leads, and each door's file is `ID.json`. Call it inside `describe`. */
export function useServedSites() {
  const cli = useCli();
  const brokers = [];
  afterEach(() => Promise.all(brokers.splice(0).map((broker) => broker.close())));

  async function newSite(roster: Roster, brokerOptions: BrokerOptions = {}) {
    const broker = await mosquitto(brokerOptions);
    brokers.push(broker);
    const { leaderKey, followerKey } = createSiteKeys();
    const modules = new Map();
    writeFileSync(cli.path('front.json'), formatRoster(roster));

    async function door(
      id: string,
      {
        flags = '',
        alone = false,
        ...options
      }: { flags?: string; alone?: boolean; main?: string; under?: string[] } = {},
    ) {
      if (!modules.has(id)) modules.set(id, await cli.module());
      const { sim, port } = modules.get(id);
      const [role, key] = id === 'front' ? ['--lead', leaderKey] : ['--follow', followerKey];
      const url = brokerOptions.logins ? broker.url.replace('//', `//${id}:secret@`) : broker.url;
      const env = { R301T_MQTT: url, R301T_SITE_KEY: key };
      const run = cli.start(`serve --json --door ${id} --people ${id}.json ${role} ${port} ${flags}`, {
        env,
        ...options,
      });
      let said = '';
      run.child.stderr.on('data', (chunk) => (said += chunk));
      // With no broker, it never says `serving`.
      if (alone) await until(() => said.includes('broker'));
      else await run.seen({ type: 'serving' });
      let presses = 0;
      /** Gives the name that matched, the reason for a denial, or `no-match`. */
      const press = async (finger: string) => {
        await seesEmptyGlass(sim);
        sim.person.press(finger);
        const verdicts$ = run.events$.pipe(filter(({ type }) => type !== 'serving'));
        const verdict = await firstValueFrom(verdicts$.pipe(skip(presses++))).finally(() => sim.person.lift());
        return verdict.person?.name ?? verdict.denied?.reason ?? verdict.type;
      };
      return {
        ...run,
        sim,
        press,
        admits: (finger: string, name = finger) => until(async () => (await press(finger)) === name),
        says: (words: string) => until(() => said.includes(words)),
      };
    }
    const atLeader = (line: string, status = 0) => cli.json(`${line} --people front.json`, status);
    const inStep = (count: number) =>
      until(async () => {
        const { doors } = await atLeader('doors');
        return doors.length === count && doors.every(({ why }) => !why);
      });
    return { broker, door, atLeader, inStep };
  }
  return {
    cli,
    newSite,
    read: (id: string) => readFileSync(cli.path(`${id}.json`), 'utf8'),
    write: (id: string, text: string) => writeFileSync(cli.path(`${id}.json`), text),
  };
}
