// The socket to a bridge, and what each way of losing it means.

import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { noop, Subject, type Observable } from 'rxjs';
import { messageOf, quote, SensorError } from '../../lib/protocol/error.js';

const CONNECT_MS = 5000;
/** While flows run, silence gives a dead socket away sooner. This is for the time between them. */
const KEEP_ALIVE_MS = 10_000;
/** A bridge that takes one client must have let go of this one before the next comes. */
const CLOSE_MS = 500;
const AT_ONCE_MS = 2000;
const LAST_WORDS = 100;

export interface Bridge {
  /** It is hot, and fails when the socket ends. */
  readonly bytes$: Observable<Uint8Array>;
  /** How long it took to connect, which is at least one round trip. */
  readonly connectMs: number;
  readonly send: (bytes: Uint8Array) => void;
  readonly close: () => Promise<void>;
}

export async function dial(name: string, host: string, port: number): Promise<Bridge> {
  const startedAt = performance.now();
  const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
  const bytes = new Subject<Uint8Array>();
  let [lastWords, failure, hasSpoken] = ['', undefined as unknown, false];
  socket
    .on('data', (chunk) => {
      lastWords = (lastWords + chunk.subarray(-LAST_WORDS).toString('latin1')).slice(-LAST_WORDS);
      hasSpoken ||= lastWords.includes('\xef\x01');
      bytes.next(chunk);
    })
    .on('error', (error) => (failure = error))
    .on('close', () =>
      bytes.error(whyClosed(name, lastWords, !hasSpoken && performance.now() - startedAt < AT_ONCE_MS, failure)),
    );
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_MS) });
  } catch (error) {
    socket.destroy();
    throw whyNotConnected(name, host, error);
  }
  return {
    bytes$: bytes.asObservable(),
    connectMs: performance.now() - startedAt,
    send: (packet) => socket.writable && socket.write(packet),
    close: () => hangUp(socket),
  };
}

/** Without a reset the system would go on resending, and a Store could reach the module during someone else's turn. */
async function hangUp(socket: Socket): Promise<void> {
  if (!socket.destroyed) await once(socket.end(), 'close', { signal: AbortSignal.timeout(CLOSE_MS) }).catch(noop);
  if (!socket.destroyed) socket.resetAndDestroy();
}

function whyNotConnected(name: string, host: string, cause: unknown): SensorError {
  const { code = '' } = cause as NodeJS.ErrnoException;
  if (code === 'ECONNREFUSED') {
    const hint = 'The host is there. Check the port number, that the bridge runs, and that no other client has it.';
    return new SensorError('port-not-found', `The connection to ${name} was refused.`, { cause, hint });
  }
  if (code === 'ENOTFOUND' || code.startsWith('EAI_')) {
    const hint = "Check its spelling, or give the bridge's IP address.";
    return new SensorError('port-not-found', `The host name ${quote(host, 255)} is unknown.`, { cause, hint });
  }
  const reason = code === 'ABORT_ERR' ? `no answer in ${CONNECT_MS / 1000} s` : code || messageOf(cause);
  const hint = "Check the bridge's address, its power and the network.";
  return new SensorError('port-not-found', `Could not reach ${name} (${reason}).`, { cause, hint });
}

/** ser2net says why it hangs up. Other bridges just drop a second client, before the module has said anything. */
function whyClosed(name: string, lastWords: string, atOnce: boolean, cause: unknown): SensorError {
  const [, deviceFault] = /Device open failure:? ?([ -~]*)\s*$/.exec(lastWords) ?? [];
  if (deviceFault !== undefined) {
    const hint = "Check the adapter at the bridge, and its path in the bridge's settings.";
    const message = `The bridge at ${name} cannot open its serial port: ${quote(deviceFault, LAST_WORDS)}.`;
    return new SensorError('port-not-found', message, { hint });
  }
  if (/already in use|kicked off/i.test(lastWords)) return busy(`Another client has the bridge at ${name}.`);
  if (atOnce) return busy(`The bridge at ${name} hung up at once, as one does that has another client.`);
  const reason = cause === undefined ? 'the bridge hung up' : messageOf(cause);
  const hint = "Check the bridge's power and the network, and that no other client takes it over.";
  return new SensorError('disconnected', `Lost the connection to ${name} (${reason}).`, { cause, hint });
}

export function busy(message: string): SensorError {
  return new SensorError('port-busy', message, { hint: 'A module serves one program at a time. Stop the other one.' });
}
