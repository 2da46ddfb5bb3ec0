import * as t from 'io-ts';
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import type { AddressInfo } from 'node:net';
import { finalize } from 'rxjs';
import {
  checkedOptions,
  integer,
  invalid,
  Method,
  optional,
  schedulerOf,
  Text,
  troubleOf,
} from '../../../lib/door/for-adapters.js';
import type { Adapter } from '../../../lib/door/index.js';
import { SensorError } from '../../../lib/index.js';
import { membersAdapter } from '../../members/index.js';
import { listening$ } from '../listen.js';
import { webApp } from './app.js';
import { checkPassword } from './password.js';
import { Sessions } from './sessions.js';

const MAX_CONNECTIONS = 500;
const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 60_000, connectionsCheckingInterval: 2000 };
/** A stream has a heartbeat, so this ends only a connection that says nothing, or reads nothing. */
const IDLE_MS = 60_000;

/** What {@link httpAdapter} takes. */
export interface HttpOptions {
  /** With 0, any free one is taken. */
  readonly port: number;
  /** Where to listen. The default is `127.0.0.1`. */
  readonly host?: string | undefined;
  /** Of 12 to 256 characters. */
  readonly password: string;
  /** For TLS, in PEM. Without it, the password crosses a network in the clear. */
  readonly cert?: string | Uint8Array | undefined;
  /** The certificate's private key, in PEM. */
  readonly key?: string | Uint8Array | undefined;
  /** Hears the page's URL, and the IP address behind it, once it listens. */
  readonly onListening?: ((url: string, address: string) => void) | undefined;
}

const Options = t.type({
  port: integer(0, 0xffff),
  host: optional(Text),
  password: Text,
  cert: t.unknown,
  key: t.unknown,
  onListening: optional(Method),
});

/**
 * Serves a door's page and its API, with member lists. If it cannot listen, the door fails, unless it has an `unlock`: then
 * that is the problem `no-page`, and it tries again.
 *
 * @example
 * ```ts
 * door$({ door: 'front', sensor, store }, httpAdapter({ port: 8301, password })).subscribe();
 * ```
 */
export function httpAdapter(options: HttpOptions): Adapter {
  return (door) => {
    const { port, host = '127.0.0.1', password } = checkedOptions(Options, options);
    // An empty host would be every address.
    if (host === '') throw invalid('`host` must not be empty.');
    checkPassword(password, '`password`');
    const sessions = new Sessions(schedulerOf(door));
    const server = Object.assign(serverOf(options).setTimeout(IDLE_MS), { maxConnections: MAX_CONNECTIONS });
    membersAdapter(door);
    return listening$(door, {
      server,
      fetch: webApp(door, password, sessions).fetch,
      async listen() {
        await once(server.listen(port, host), 'listening');
        const bound = server.address() as AddressInfo;
        const url = `http${options.cert ? 's' : ''}://${host.includes(':') ? `[${host}]` : host}:${bound.port}/`;
        options.onListening?.(url, bound.address);
      },
      troubleOf(error, canUnlock) {
        const message = `The page cannot listen on port ${port} of ${host} (${error.code ?? error.message}).`;
        const failure =
          error.code === 'EADDRINUSE'
            ? new SensorError('port-busy', message, { hint: 'Another program has it. Choose another port.' })
            : invalid(message, 'Give an address of this host, and a port from 1024 up.');
        if (!canUnlock) throw failure;
        return { ...troubleOf(failure), code: 'no-page' };
      },
    }).pipe(finalize(() => sessions.endAll()));
  };
}

function serverOf({ cert, key }: HttpOptions): http.Server {
  if ((cert ?? key) === undefined) return http.createServer(TIMEOUTS);
  // Node takes an empty one for none, and would then fail every handshake.
  if (!cert?.length || !key?.length) throw invalid("The page's certificate or key is missing, or empty.");
  try {
    const pair = { cert: Buffer.from(cert), key: Buffer.from(key) };
    return https.createServer({ ...TIMEOUTS, ...pair, handshakeTimeout: TIMEOUTS.headersTimeout });
  } catch (error) {
    const reason = error instanceof Error && 'reason' in error ? ` (${String(error.reason)})` : '';
    throw invalid(`The page's certificate and key cannot be used${reason}.`, 'Give a pair in PEM, with no passphrase.');
  }
}
