import { getRequestListener } from '@hono/node-server';
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import type { AddressInfo } from 'node:net';
import { concat, defer, finalize, map, NEVER, noop, ReplaySubject, retry, tap, timer } from 'rxjs';
import { invalid, kind, troubleOf } from '../../../lib/door/for-adapters.js';
import type { Adapter, Door } from '../../../lib/door/index.js';
import { SensorError } from '../../../lib/index.js';
import { readPageFiles } from './page-files.js';
import { Sessions } from './sessions.js';
import { webApp } from './app.js';

const RETRY_MS = 5000;
const MAX_CONNECTIONS = 500;
const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 60_000, connectionsCheckingInterval: 2000 };
/** A stream has a heartbeat, so this ends only a connection that says nothing, or reads nothing. */
const IDLE_MS = 60_000;

export interface WebOptions {
  readonly host: string;
  readonly port: number;
  readonly password: string;
  /** In PEM. */
  readonly tls?: { readonly cert: string; readonly key: string } | undefined;
  /** Where the built page is. */
  readonly folder: string;
  /** Whether the door has an unlock command. */
  readonly unlocks: boolean;
  readonly onListening: (address: AddressInfo) => void;
}

/** Serves the page and the door's API. A door that unlocks goes on without its port, and tries it again. */
export function webAdapter(options: WebOptions): Adapter {
  const { host, port, password, unlocks } = options;
  return (door) => {
    const sessions = new Sessions(door.status.scheduler);
    const listener = getRequestListener(webApp(door, { password, sessions }, readPageFiles(options.folder)).fetch);
    const server = serverOf(options).on('request', (request, response) => void listener(request, response));
    server.on('error', noop).setTimeout(IDLE_MS).maxConnections = MAX_CONNECTIONS;
    offerAbout(door, unlocks);

    const tried = new ReplaySubject<void>(1);
    door.waitFor(tried);
    let stopped = false;
    const close = (): void => {
      server.close();
      server.closeAllConnections();
      sessions.endAll();
    };
    const listen$ = defer(() => once(server.listen(port, host), 'listening').then(() => stopped && close())).pipe(
      retry({
        delay: (error: NodeJS.ErrnoException) => {
          const failure = cannotListen(options, error);
          if (!unlocks) throw failure;
          door.status.report('web', troubleOf(failure));
          tried.next();
          return timer(RETRY_MS);
        },
      }),
      tap(() => {
        door.status.report('web', undefined);
        options.onListening(server.address() as AddressInfo);
        tried.next();
      }),
    );
    return concat(door.people$, listen$, NEVER).pipe(
      finalize(() => {
        stopped = true;
        close();
      }),
    );
  };
}

function serverOf({ tls }: WebOptions): http.Server {
  if (!tls) return http.createServer(TIMEOUTS);
  // Node takes an empty one for none, and would then fail every handshake.
  if (!tls.cert || !tls.key) throw invalid("The page's certificate or key is empty.");
  try {
    return https.createServer({ ...TIMEOUTS, ...tls, handshakeTimeout: TIMEOUTS.headersTimeout });
  } catch (error) {
    const reason = error instanceof Error && 'reason' in error ? ` (${String(error.reason)})` : '';
    throw invalid(`The page's certificate and key cannot be used${reason}.`, 'Give a pair in PEM, with no passphrase.');
  }
}

/** What the page needs to know of the door that neither its state nor another request says. */
function offerAbout(door: Door, unlock: boolean): void {
  const about$ = door.people$.pipe(
    map((people) => ({
      door: door.id,
      people: people !== undefined,
      log: door.takes('log'),
      simulator: door.takes('press'),
      unlock,
      timeZone: people?.roster.accessRules?.timeZone ?? null,
    })),
  );
  door.offer(
    'about',
    kind({}, () => about$),
  );
}

function cannotListen({ host, port }: WebOptions, { code = '' }: NodeJS.ErrnoException): SensorError {
  const message = `The page cannot listen on port ${port} of ${host} (${code}).`;
  if (code === 'EADDRINUSE')
    return new SensorError('port-busy', message, { hint: 'Another program has it. Choose another port.' });
  return invalid(message, 'Give an address of this host, and a port from 1024 up.');
}
