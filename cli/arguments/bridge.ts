import type { TcpOptions } from '../../transports/tcp/index.js';
import { badUsage } from './usage-error.js';

const FORMS = 'Write tcp://HOST:PORT for a plain bridge, or rfc2217://HOST:PORT for one whose baud rate can be set.';

/** The bridge that a `--port` names, unless it is a serial port. */
export function bridgeOf(text: string): TcpOptions | undefined {
  if (!/^(\w+:\/\/|(tcp|socket|rfc2217):|[\w.-]+:\d+$)/i.test(text)) return undefined;
  const [, scheme = '', ipv6, host = ipv6, digits] =
    /^(tcp|socket|rfc2217):\/\/(?:\[([\w:.%]+)\]|([\w.-]+)):(\d+)\/?$/i.exec(text) ?? [];
  const port = Number(digits);
  if (host === undefined || port < 1 || port > 0xffff) throw badUsage('--port is not the address of a bridge.', FORMS);
  return { host: host.toLowerCase(), port, rfc2217: scheme.toLowerCase() === 'rfc2217' };
}
