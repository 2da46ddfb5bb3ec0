import type { IClientOptions } from 'mqtt';
import { X509Certificate } from 'node:crypto';
import { invalid } from '../../lib/door/for-adapters.js';
import type { MqttOptions } from './options.js';

const PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };
const HINT = 'Write it as mqtt://user:password@host:1883, with any @, /, # or % in the password percent-encoded.';

/** How to reach a broker. */
export interface Address {
  /** For messages. It leaves out the login. */
  readonly name: string;
  readonly options: IClientOptions;
}

/** No error quotes the URL, since it may hold a password. */
export function addressOf({ url, ca }: Pick<MqttOptions, 'url' | 'ca'>): Address {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  const protocol = (['mqtt', 'mqtts', 'ws', 'wss'] as const).find((scheme) => `${scheme}:` === parsed?.protocol);
  // An unescaped character in a password would leave part of it where the host belongs.
  const spills = parsed && `${parsed.pathname}${parsed.search}${parsed.hash}`.includes('@');
  if (!parsed?.hostname || !protocol || spills) throw invalid("The broker's URL is not valid.", HINT);
  if (ca !== undefined) checkCa(ca, protocol.endsWith('s') && protocol !== 'ws');

  const port = parsed.port === '' ? PORTS[protocol] : Number(parsed.port);
  const host = parsed.hostname.replace(/^\[|\]$/g, '');
  const login = { username: decoded(parsed.username), password: decoded(parsed.password) };
  return {
    name: `${parsed.hostname}:${port}`,
    options: {
      protocol,
      host,
      hostname: host,
      port,
      ca,
      ...login,
      // These are pasted into a URL, where an IPv6 address keeps its brackets.
      ...(protocol.startsWith('ws') && { hostname: parsed.hostname, path: parsed.pathname + parsed.search }),
    },
  };
}

function decoded(part: string): string | undefined {
  try {
    return part === '' ? undefined : decodeURIComponent(part);
  } catch {
    throw invalid("The login in the broker's URL is not valid.", HINT);
  }
}

function checkCa(ca: string, encrypted: boolean): void {
  if (!encrypted)
    throw invalid('A CA was given, but the URL does not ask for TLS.', 'Start it with mqtts:// or wss://.');
  try {
    new X509Certificate(ca);
  } catch {
    throw invalid('The CA is not a certificate in PEM.');
  }
}
