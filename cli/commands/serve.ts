import { Option, type Command } from 'commander';
import { endpoint, integer, light, repeated, word } from '../arguments/values.js';
import type { Context } from '../context.js';
import type { ServeFlags } from '../door/serve.js';

const LEAVE_MS = 1000;

export function addServe(command: Command, context: Context): void {
  command
    .description('run the door that --door names, until Ctrl-C')
    .option('--unlock <command>', 'what the shell runs for each match (or R301T_UNLOCK)', word('--unlock'))
    .option('--log <file>', 'keep a log in this file (or R301T_LOG)', word('--log'))
    .option('--log-days <n>', 'how many days of it to keep (default: all)', integer('--log-days', 1, 100_000))
    .option('--web <[host:]port>', 'serve a page, on loopback by default (needs R301T_WEB_PASSWORD)', endpoint('--web'))
    .option('--web-cert <file>', "the page's certificate for TLS, in PEM", word('--web-cert'))
    .option('--web-key <file>', 'its private key', word('--web-key'))
    .option('--light <effect[,color]>', 'what the light shows while nobody is there (default: off)', light('--light'))
    .option('--mqtt <url>', 'the broker, as mqtt://user:password@host (or R301T_MQTT)', word('--mqtt'))
    .option('--ca <file>', 'the authority to trust for mqtts://, in PEM', word('--ca'))
    .addOption(new Option('--lead', "publish --people as the site's roster (needs R301T_SITE_KEY)").conflicts('follow'))
    .option('--follow', "keep a copy of the site's roster in --people (needs R301T_SITE_KEY)")
    .option('--allow-management', 'let MQTT requests manage the door, its people and their access rules')
    .option('--adapter <file>', 'run an adapter of your own; it may be repeated', repeated(word('--adapter')))
    .option('--no-people', 'run with no people file, even if the log shows that this door had one')
    .action(async (flags: ServeFlags) => {
      // An adapter's timer, or output that nobody reads, must not keep the process once the door has stopped.
      const leave = (): unknown =>
        (flags.adapter ?? context.output.isWatched) && setTimeout(() => process.exit(), LEAVE_MS).unref();
      await (await import('../door/serve.js')).serve(context, flags).finally(leave);
    });
}
