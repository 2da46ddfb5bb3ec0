import { Option, type Command } from 'commander';
import { EMPTY, filter, from, ignoreElements, map, merge, takeWhile, tap } from 'rxjs';
import { SensorError } from '../../lib/index.js';
import type { CommandEntry, Person, Simulator } from '../../transports/simulator/index.js';
import { routeOf } from '../arguments/route.js';
import { integer, word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { recorded } from '../device/with-transport.js';
import { readReport } from '../files/report.js';
import { untilInterrupted } from '../interruption.js';
import type { Output } from '../output/output.js';
import { hex } from '../output/text.js';
import { serveOnTcp } from '../simulation/bridge.js';
import { enrolledFingers, newFinger, STRANGER } from '../simulation/fingers.js';
import { keysHelp, LINES_HELP, orders$, type Order } from '../simulation/orders.js';
import { serve } from '../simulation/serve.js';
import { withSimulator } from '../simulation/with-simulator.js';

/** The keys are 1 to 9, and two are kept for fingers that are not enrolled. */
const ENROLLED_KEYS = 7;

interface Place {
  readonly link?: string;
  readonly listen?: number;
}

export function addSimulate(command: Command, context: Context): void {
  command
    .description('serve the simulator on a pseudo-terminal or a TCP port')
    .option('--link <path>', 'a fixed path for the port', word('--link'))
    .addOption(
      new Option('--listen <port>', 'be a bridge on loopback, for tcp:// and rfc2217://')
        .argParser(integer('--listen', 0, 0xffff))
        .conflicts('link'),
    )
    .option('--like <file>', "play the module of a self-test's report", word('--like'))
    .option('--instant', 'answer at once, not at the pace of a module')
    .action(async ({ instant, like: path, ...place }: Place & { instant?: boolean; like?: string }) => {
      const flags = context.flags();
      routeOf({ ...flags, sim: true });
      const { baud: baudRate, address, password } = flags;
      const timing = instant ? 'instant' : undefined;
      const like = path === undefined ? undefined : await readReport(path, context.signal);
      await withSimulator(context, { like, timing, baudRate, address, password }, (sim) => attend(context, sim, place));
    });
}

/** Serves the port and obeys orders, until told to quit. */
async function attend(context: Context, sim: Simulator, { link, listen }: Place): Promise<void> {
  const { flags, output, signal } = context;
  const { finger = newFinger(sim), trace } = flags();
  const fingers = [...new Set([...enrolledFingers(sim).slice(0, ENROLLED_KEYS), finger, STRANGER])];
  const served = { transport: await recorded(context, sim.transport), settings: sim.settings };
  const port = await (listen === undefined ? serve(served, link) : serveOnTcp(served, listen));
  const { path } = port;
  const { baudRate } = sim.settings;
  output.event({ type: 'serving', path, baudRate }, { text: `Serving at ${baudRate} baud on ${path}`, tone: 'good' });
  output.note(...(process.stdin.isTTY ? keysHelp(fingers) : [LINES_HELP]));

  const trace$ = sim.log$.pipe(
    filter((entry) => entry.type === 'command'),
    tap((command) => output.aside(traceLine(command))),
    ignoreElements(),
  );
  const loss$ = from(port.gone).pipe(
    map(() => {
      throw new SensorError(
        'disconnected',
        listen === undefined ? 'The pseudo-terminal was lost.' : 'The TCP port was lost.',
        { hint: 'Start the simulator again.' },
      );
    }),
  );
  const work$ = merge(orders$(process.stdin, fingers), trace ? trace$ : EMPTY, loss$).pipe(
    takeWhile(({ type }) => type !== 'quit'),
  );
  await untilInterrupted(signal, work$, (order) => obey(order, sim.person, output)).finally(() => port.hangUp());
}

function obey(order: Order, person: Person, output: Output): void {
  switch (order.type) {
    case 'press':
      person.press(order.finger);
      output.event({ type: 'pressed', finger: order.finger }, `${order.finger} is on the glass.`);
      break;
    case 'smudge':
      person.smudge();
      output.event({ type: 'smudged' }, 'A smudge is on the glass.');
      break;
    case 'lift':
      person.lift();
      output.event({ type: 'lifted' }, 'The glass is empty.');
      break;
    default:
      output.aside({ text: `That is no order. ${LINES_HELP}`, tone: 'warning' });
  }
}

/** The parameters are left out, since they may be a password. */
function traceLine({ name, opcode, confirmation }: CommandEntry): string {
  return `${name ?? `opcode ${hex(opcode, 2)}`}: ${confirmation === undefined ? 'no reply' : hex(confirmation, 2)}`;
}
