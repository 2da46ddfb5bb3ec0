// Puts a door and its adapters together. Each adapter is imported only if it is asked for.

import { membersAdapter } from '../../integrations/members/index.js';
import { localTime } from '../../integrations/words/index.js';
import { door$, type Adapter, type DoorEvent, type Serving } from '../../lib/door/index.js';
import type { LightOptions, Sensor } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import { doorIdOf, fromEnvironment } from '../arguments/environment.js';
import { namesModule } from '../arguments/route.js';
import { badUsage } from '../arguments/usage-error.js';
import { word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { withSensor } from '../device/run-flow.js';
import { peoplePath, requiredPeople } from '../files/people.js';
import { readPem } from '../files/read.js';
import { untilInterrupted } from '../interruption.js';
import type { TonedLine } from '../output/line.js';
import type { Output } from '../output/output.js';
import { verdictLine } from '../output/verdict.js';
import { simulatedPeople } from '../simulation/at-door.js';
import { adapterFiles } from './adapter-files.js';
import { aboutOf, placesFor } from './sockets.js';
import { unlockCommand } from './unlock-command.js';
import { watchOutput } from './watch-output.js';
import type { WebFlags } from './web.js';
import { watchZoneRules } from './zone-rules.js';

export interface ServeFlags extends Partial<WebFlags> {
  readonly unlock?: string | undefined;
  readonly adapter?: readonly string[];
  readonly log?: string | undefined;
  readonly logDays?: number;
  readonly light?: LightOptions;
  readonly mqtt?: string | undefined;
  readonly ca?: string;
  readonly lead?: true;
  readonly follow?: true;
  readonly allowManagement?: true;
  /** It is false with `--no-people`. */
  readonly people?: boolean;
}

export async function serve(context: Context, given: ServeFlags): Promise<void> {
  const [common, { signal, output }] = [context.flags(), context];
  const flags: ServeFlags = {
    unlock: fromEnvironment('R301T_UNLOCK', () => String),
    log: fromEnvironment('R301T_LOG', word),
    mqtt: fromEnvironment('R301T_MQTT', () => String),
    ...given,
  };
  const { unlock, light, log, logDays, mqtt, lead, follow, web } = flags;
  const door = doorIdOf(common);
  if (door === undefined) throw badUsage('The door has no id.', 'Give --door ID, or set R301T_DOOR.');
  const role = lead ? 'lead' : follow && 'follow';
  const store = role || peoplePath(common) !== undefined ? await requiredPeople(common, { create: true }) : undefined;
  if (store && flags.people === false)
    throw badUsage('--no-people cannot be used with a people file.', 'Leave out --people and R301T_PEOPLE.');
  if (
    !store &&
    flags.people !== false &&
    log &&
    (await import('../../integrations/log/read.js')).wentByNames(log, door)
  )
    throw badUsage(
      'This door last went by names, and no people file was named. By slots, it would admit those who are suspended or removed.',
      'Give --people FILE, or set R301T_PEOPLE. If slots are meant, give --no-people.',
    );
  if (logDays && !log) throw badUsage('--log-days needs a log.', 'Give --log FILE, or set R301T_LOG.');
  if ((flags.webCert ?? flags.webKey) && !web)
    throw badUsage('--web-cert and --web-key need a page.', 'Give --web PORT.');
  if ((role ?? flags.ca ?? flags.allowManagement) && !mqtt)
    throw badUsage('No broker was named.', 'Give --mqtt URL, or set R301T_MQTT.');

  // A door that does more than print and tell the broker has reason to run when something fails.
  const keepTrying = (unlock ?? log ?? web) !== undefined;
  let url: string | undefined;
  const paths = await placesFor(common, door);
  const adapters = [
    log && (await import('../../integrations/log/index.js')).logAdapter({ file: log, days: logDays }),
    paths[0] &&
      (await import('../../integrations/http/socket.js')).socketAdapter(paths, () => aboutOf(common, door, role)),
    mqtt && (await brokerOf(mqtt, { ...flags, keepTrying }, signal)),
    web && (await (await import('./web.js')).pageAdapter(context, { ...flags, web }, (found) => (url = found))),
    membersAdapter,
    store && watchZoneRules,
    keepTrying && watchOutput(output),
    ...(await adapterFiles(flags.adapter)),
  ];
  const options = {
    door,
    role,
    store,
    light,
    keepTrying,
    unlock: unlock ? unlockCommand(unlock, door, signal) : undefined,
  } as const;
  const run = (sensor?: Sensor, sim?: Simulator): Promise<void> => {
    const all = [...adapters, sim && simulatedPeople(sim, common.finger, web !== undefined)];
    const events$ = door$({ ...options, sensor }, ...all.filter((one) => typeof one === 'function'));
    return untilInterrupted(
      signal,
      events$,
      printer(output, () => url),
    );
  };
  await (lead && !namesModule(common) ? run() : withSensor(context, run));
}

async function brokerOf(
  url: string,
  flags: ServeFlags & { keepTrying: boolean },
  signal: AbortSignal,
): Promise<Adapter> {
  return (await import('../../integrations/mqtt/index.js')).mqttAdapter({
    url,
    ca: flags.ca && (await readPem(flags.ca, signal)),
    siteKey: fromEnvironment('R301T_SITE_KEY', () => String),
    allowManagement: flags.allowManagement,
    keepTrying: flags.keepTrying,
  });
}

function printer(output: Output, pageUrl: () => string | undefined): (event: DoorEvent | Serving) => void {
  return (event) => {
    const time = localTime('time' in event ? event.time : Date.now());
    const dated = ({ text, tone }: TonedLine): TonedLine => ({ text: `${time}  ${text}`, tone });
    if (event.type === 'matched' || event.type === 'no-match') output.event(event, dated(verdictLine(event)));
    if (event.type === 'serving')
      output.event(
        { ...event, web: pageUrl() },
        dated({ text: `Serving door ${event.door}. Ctrl-C stops.`, tone: 'strong' }),
      );
    if (event.type === 'note') output.event(event, dated({ text: event.message, tone: 'strong' }));
    if (event.type === 'problem') output.aside(dated({ text: event.message, tone: 'warning' }));
    if (event.type === 'offline') output.aside(dated({ text: 'The module is gone. Reconnecting…', tone: 'bad' }));
    if (event.type === 'online' && event.again) output.aside(dated({ text: 'The module is back.', tone: 'good' }));
  };
}
