import type { CommonFlags } from './common.js';
import { fromEnvironment } from './environment.js';
import { badUsage } from './usage-error.js';
import { word } from './values.js';

/** A way to the module, by the name of its flag. */
export type Route = 'port' | 'usb' | 'sim' | 'replay';

const ONLY_WITH: readonly (readonly [keyof CommonFlags, ...Route[]])[] = [
  ['finger', 'sim'],
  ['touchLine', 'port'],
  ['usbMode', 'usb'],
  ['usbSerial', 'usb'],
  ['usbLocation', 'usb'],
  ['templateSize', 'usb'],
  ['imageSize', 'port', 'usb', 'replay'],
];

/** Whether a flag or the environment names a module at all. */
export function namesModule({ port, usb, sim, simFile, replay }: CommonFlags): boolean {
  return (port ?? usb ?? sim ?? simFile ?? replay ?? fromEnvironment('R301T_PORT', word)) !== undefined;
}

/** The way that the flags choose. With none named, it is the port in the environment. */
export function routeOf(flags: CommonFlags): Route {
  const named = { port: flags.port, usb: flags.usb, sim: flags.sim ?? flags.simFile, replay: flags.replay };
  const [route = 'port', rival] = (['port', 'usb', 'sim', 'replay'] as const).filter((one) => named[one] !== undefined);
  if (rival) throw badUsage(`--${route} and --${rival} cannot be used together.`, 'Choose one way to the module.');

  for (const [key, ...routes] of ONLY_WITH) {
    if (flags[key] === undefined || routes.includes(route)) continue;
    throw badUsage(`--${key.replace(/[A-Z]/g, '-$&').toLowerCase()} works only with --${routes.join(' or --')}.`);
  }
  return route;
}
