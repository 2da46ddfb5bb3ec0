// Puts a door and its adapters together. Each adapter is imported only if it is asked for.

import { lastValueFrom, map, takeUntil, tap } from 'rxjs';
import { membersAdapter } from '../../integrations/members/index.js';
import { localTime } from '../../integrations/words/index.js';
import { door$, type Adapter, type DoorEvent, type DoorOptions, type Serving } from '../../lib/door/index.js';
import type { LightOptions, Sensor } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import type { CommonFlags } from '../arguments/common.js';
import { doorIdOf, fromEnvironment } from '../arguments/environment.js';
import { namesModule } from '../arguments/route.js';
import { badUsage } from '../arguments/usage-error.js';
import { word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { withSensor } from '../device/run-flow.js';
import { createdPeople, peoplePath } from '../files/people.js';
import { readPem } from '../files/read.js';
import { interruption$ } from '../interruption.js';
import type { TonedLine } from '../output/line.js';
import type { Output } from '../output/output.js';
import { verdictLine } from '../output/verdict.js';
import { simulatedPeople } from '../simulation/at-door.js';
import { adapterFiles } from './adapter-files.js';
import { moduleOf, peopleFileOf, placesFor, type About } from './sockets.js';
import { unlockCommand } from './unlock-command.js';
import type { WebFlags } from './web.js';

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
}

export async function serve(context: Context, given: ServeFlags): Promise<void> {
  const common = context.flags();
  const flags: ServeFlags = {
    unlock: fromEnvironment('R301T_UNLOCK', () => String),
    log: fromEnvironment('R301T_LOG', word),
    mqtt: fromEnvironment('R301T_MQTT', () => String),
    ...given,
  };
  const options = await optionsOf(context, flags);
  let web: string | undefined;
  const adapters = await Promise.all([
    logOf(flags),
    socketOf(common, options),
    brokerOf(context, flags),
    pageOf(context, flags, (url) => (web = url)),
  ]);
  const own = await adapterFiles(flags.adapter);
  const run = async (sensor?: Sensor, sim?: Simulator): Promise<void> => {
    const all = [
      ...adapters,
      membersAdapter,
      ...own,
      sim && simulatedPeople(sim, common.finger, flags.web !== undefined),
    ].filter((adapter) => adapter !== undefined);
    const events$ = door$({ ...options, sensor }, ...all).pipe(
      map((event) => (event.type === 'serving' ? { ...event, web } : event)),
      tap(printer(context.output)),
    );
    await lastValueFrom(events$.pipe(takeUntil(interruption$(context.signal))), { defaultValue: undefined });
  };
  await (flags.lead && !namesModule(common) ? run() : withSensor(context, run));
}

async function optionsOf(
  { flags, signal }: Context,
  { unlock, light, lead, follow }: ServeFlags,
): Promise<DoorOptions> {
  const common = flags();
  const door = doorIdOf(common);
  if (door === undefined) throw badUsage('The door has no id.', 'Give --door ID, or set R301T_DOOR.');
  const role = lead ? 'lead' : follow && 'follow';
  const store = role || peoplePath(common) !== undefined ? await createdPeople(common) : undefined;
  return { door, role, store, light, unlock: unlock === undefined ? undefined : unlockCommand(unlock, door, signal) };
}

async function logOf({ log: file, logDays: days }: ServeFlags): Promise<Adapter | undefined> {
  if (file !== undefined) return (await import('../../integrations/log/index.js')).logAdapter({ file, days });
  if (days !== undefined) throw badUsage('--log-days needs a log.', 'Give --log FILE, or set R301T_LOG.');
  return undefined;
}

async function socketOf(common: CommonFlags, { door, role }: DoorOptions): Promise<Adapter | undefined> {
  const paths = await placesFor(common, door);
  if (paths.length === 0) return undefined;
  const about = async (): Promise<About> => ({
    door,
    role,
    module: await moduleOf(common),
    people: await peopleFileOf(common),
  });
  return (await import('../../integrations/http/socket.js')).socketAdapter({ paths, about });
}

async function pageOf(context: Context, flags: ServeFlags, onUrl: (url: string) => void): Promise<Adapter | undefined> {
  const { web, webCert, webKey } = flags;
  if (web) return (await import('./web.js')).pageAdapter(context, { ...flags, web }, onUrl);
  if (webCert ?? webKey) throw badUsage('--web-cert and --web-key need a page.', 'Give --web PORT.');
  return undefined;
}

async function brokerOf({ signal }: Context, flags: ServeFlags): Promise<Adapter | undefined> {
  const { mqtt: url, ca, lead, follow, allowManagement, unlock, log, web } = flags;
  if (url === undefined) {
    if (lead ?? follow ?? ca ?? allowManagement)
      throw badUsage('No broker was named.', 'Give --mqtt URL, or set R301T_MQTT.');
    return undefined;
  }
  const { mqttAdapter } = await import('../../integrations/mqtt/index.js');
  return mqttAdapter({
    url,
    ca: ca && (await readPem(ca, signal)),
    siteKey: fromEnvironment('R301T_SITE_KEY', () => String),
    allowManagement,
    // A door that does more than tell the broker has reason to run without it.
    keepTrying: (unlock ?? log ?? web) !== undefined,
  });
}

function printer(output: Output): (event: DoorEvent | Serving) => void {
  let wasLost = false;
  return (event) => {
    const dated = ({ text, tone }: TonedLine): TonedLine => ({
      text: `${localTime('time' in event ? event.time : Date.now())}  ${text}`,
      tone,
    });
    if (event.type === 'matched' || event.type === 'no-match') output.event(event, dated(verdictLine(event)));
    if (event.type === 'serving')
      output.event(event, dated({ text: `Serving door ${event.door}. Ctrl-C stops.`, tone: 'strong' }));
    if (event.type === 'note') output.event(event, dated({ text: event.message, tone: 'strong' }));
    if (event.type === 'problem') output.aside(dated({ text: event.message, tone: 'warning' }));
    if (event.type === 'offline') output.aside(dated({ text: 'The module is gone. Reconnecting…', tone: 'bad' }));
    if (event.type === 'online' && wasLost) output.aside(dated({ text: 'The module is back.', tone: 'good' }));
    wasLost ||= event.type === 'offline';
  };
}
