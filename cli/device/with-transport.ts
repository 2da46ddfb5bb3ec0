import { SensorError, type Transport } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import { bridgeOf } from '../arguments/bridge.js';
import type { CommonFlags } from '../arguments/common.js';
import { fromEnvironment } from '../arguments/environment.js';
import { namesModule, routeOf } from '../arguments/route.js';
import { badUsage } from '../arguments/usage-error.js';
import { word } from '../arguments/values.js';
import type { Context } from '../context.js';
import { mayFindDoor } from '../files/people.js';
import type { Output } from '../output/output.js';
import { chosenModel, type ChosenModel } from './model.js';
import { findPorts, flagFor } from './ports.js';

const PORTS_SHOWN = 8;

type Use<T> = (transport: Transport, sim?: Simulator) => Promise<T>;

/** Hands over the transport that the flags name. If a running door is in the way, the error says which. */
export function withTransport<T>(context: Context, use: Use<T>): Promise<T> {
  const flags = context.flags();
  const useRecorded: Use<T> = async (transport, sim) => use(await recorded(context, transport), sim);
  return withNamedTransport(context, useRecorded).catch(async (error: unknown) => {
    const isInTheWay = error instanceof SensorError && (error.code === 'port-busy' || !namesModule(flags));
    throw isInTheWay && mayFindDoor(flags) ? await (await import('../door/find.js')).blameDoor(flags, error) : error;
  });
}

/** The transport, recorded if `--record` says so. */
export async function recorded(context: Context, transport: Transport): Promise<Transport> {
  const path = context.flags().record;
  return path === undefined ? transport : (await import('./recording.js')).recordedIn(path, context, transport);
}

/** Each is imported late, so that none loads another's native code. */
async function withNamedTransport<T>(context: Context, use: Use<T>): Promise<T> {
  const flags = context.flags();
  switch (routeOf(flags)) {
    case 'port':
      return use(await serialTransport(flags, context.output));
    case 'usb':
      return use(await usbTransport(flags, await chosenModel(context)));
    case 'replay':
      return use(await (await import('./recording.js')).replayOf(context));
    case 'sim': {
      const { withSimulator } = await import('../simulation/with-simulator.js');
      return withSimulator(context, {}, (sim) => use(sim.connect({ baudRate: flags.baud }), sim));
    }
  }
}

async function serialTransport({ port, baud, touchLine }: CommonFlags, output: Output): Promise<Transport> {
  const path = port ?? fromEnvironment('R301T_PORT', word);
  if (path === undefined) throw await noneNamed(output);
  const bridge = bridgeOf(path);
  if (bridge && touchLine) throw badUsage('--touch-line works only with a serial port.');
  if (bridge) return (await import('../../transports/tcp/index.js')).tcp({ ...bridge, baudRate: baud });
  const { uart } = await import('../../transports/uart/index.js');
  return uart({ path, baudRate: baud, touchLine });
}

async function usbTransport(flags: CommonFlags, chosen: ChosenModel): Promise<Transport> {
  const { usbMode: mode, usbSerial: serialNumber, usbLocation: location } = flags;
  const { imageSize, templateSize: modelSize } = chosen.model;
  // The default model also stands for siblings, whose templates its size would cut short.
  const templateSize = flags.templateSize ?? (chosen.name === 'r301t' ? undefined : modelSize);
  const { usb } = await import('../../transports/usb/index.js');
  return usb({ ...flags.usb, mode, serialNumber, location, templateSize, imageSize });
}

async function noneNamed(output: Output): Promise<SensorError> {
  const found = (await findPorts(output)).map(flagFor);
  const shown = found.length > PORTS_SHOWN ? [...found.slice(0, PORTS_SHOWN), 'and more'] : found;
  return badUsage(
    `No module was named. ${found.length === 0 ? 'No ports were found' : `Found: ${shown.join(', ')}`}.`,
    'Give --port PATH (or set R301T_PORT) or --usb. To try it without hardware, give --sim.',
  );
}
