import { Option, type Command } from 'commander';
import { EMPTY, lastValueFrom, merge, takeUntil, tap } from 'rxjs';
import type { ServeEvent, ServeOptions } from '../../integrations/mqtt/index.js';
import type { Sensor } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import { fromEnvironment } from '../arguments/environment.js';
import { namesModule } from '../arguments/route.js';
import { badUsage } from '../arguments/usage-error.js';
import { word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { withSensor } from '../device/run-flow.js';
import { Stopped } from '../failure.js';
import { peoplePath, requiredPeople } from '../files/people.js';
import { readInput } from '../files/read.js';
import { interruption$ } from '../interruption.js';
import { timed } from '../output/line.js';
import { verdictLine } from '../output/verdict.js';
import { visitors$ } from '../simulation/visitors.js';

const MAX_CA_BYTES = 2 ** 20;

interface Flags {
  readonly mqtt?: string;
  readonly ca?: string;
  readonly door: string;
  readonly lead?: true;
  readonly follow?: true;
  readonly allowManagement?: true;
}

export function addServe(program: Command, context: Context): void {
  program
    .command('serve')
    .description('run a door on MQTT, until Ctrl-C')
    .option('--mqtt <url>', 'the broker, as mqtt://user:password@host (or R301T_MQTT)', word('--mqtt'))
    .option('--ca <file>', 'the authority to trust for mqtts://, in PEM', word('--ca'))
    .requiredOption('--door <id>', "the door's id in topics", word('--door'))
    .addOption(new Option('--lead', "publish --people as the site's roster (needs R301T_SITE_KEY)").conflicts('follow'))
    .option('--follow', "keep a copy of the site's roster in --people (needs R301T_SITE_KEY)")
    .option('--allow-management', 'take requests to enroll, rename and remove from the broker')
    .action(async (flags: Flags) => {
      const options = await optionsOf(context, flags);
      if (flags.lead && !namesModule(context.flags())) await serve(context, options);
      else await withSensor(context, (sensor, sim) => serve(context, options, sensor, sim));
    });
}

export function addSiteKey(program: Command, { output }: Context): void {
  program
    .command('site-key')
    .description('make the keys for a site of many doors')
    .action(async () => {
      const keys = (await import('../../integrations/mqtt/index.js')).createSiteKeys();
      output.event(
        { type: 'site-key', ...keys },
        'For the leader:',
        `R301T_SITE_KEY=${keys.leaderKey}`,
        'For each follower:',
        `R301T_SITE_KEY=${keys.followerKey}`,
      );
    });
}

async function optionsOf(
  { flags, signal }: Context,
  { mqtt, ca, door, lead, follow, allowManagement }: Flags,
): Promise<ServeOptions> {
  const url = mqtt ?? fromEnvironment('R301T_MQTT', () => String);
  if (url === undefined) throw badUsage('No broker was named.', 'Give --mqtt URL, or set R301T_MQTT.');
  const role = lead ? 'lead' : follow && 'follow';
  return {
    url,
    ca:
      ca === undefined
        ? undefined
        : await readInput(ca, MAX_CA_BYTES, (bytes) => Buffer.from(bytes).toString(), signal),
    door,
    store: role || peoplePath(flags()) !== undefined ? await requiredPeople(flags(), { create: true }) : undefined,
    role,
    siteKey: fromEnvironment('R301T_SITE_KEY', () => String),
    allowManagement,
  };
}

async function serve(
  { flags, output, signal }: Context,
  options: ServeOptions,
  sensor?: Sensor,
  sim?: Simulator,
): Promise<void> {
  const { MqttError, serve$ } = await import('../../integrations/mqtt/index.js');
  const show = (event: ServeEvent): void => {
    if (event.type === 'problem') output.aside(timed({ text: event.message, tone: 'warning' }));
    else if (event.type === 'serving')
      output.event(event, timed({ text: `Serving door ${event.door}. Ctrl-C stops.`, tone: 'strong' }));
    else output.event(event, timed(verdictLine(event)));
  };
  const events$ = merge(serve$({ ...options, sensor }), sim ? visitors$(sim, flags().finger) : EMPTY);
  await lastValueFrom(events$.pipe(tap(show), takeUntil(interruption$(signal))), { defaultValue: undefined }).catch(
    (error: unknown) => {
      throw error instanceof MqttError ? new Stopped(error.code, error.message, error.hint) : error;
    },
  );
}
