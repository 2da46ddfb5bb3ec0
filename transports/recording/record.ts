import { asyncScheduler, from, map, noop, tap, type Observable, type ObservableInput, type TapObserver } from 'rxjs';
import type { Connection, Transport } from '../../lib/link/transport.js';
import { splitBytes } from '../../lib/protocol/bytes.js';
import { monotonicNow } from '../../lib/protocol/clock.js';
import { failureOf, FORMAT, MAX_CHUNK_BYTES, VERSION, type Entry, type Failure } from './format.js';
import { Redactor, type Chunk } from './redactor.js';

type Log = (item: Entry | Chunk) => void;

/**
 * A transport that behaves like the given one, and hands `write` its recording, one line of JSON at a time. Templates,
 * images, notepad pages and passwords are replaced by stand-ins. If `write` fails, that line is lost and the session goes on.
 *
 * @example
 * ```ts
 * const lines: string[] = [];
 * const sensor = createSensor(record(uart({ path }), (line) => lines.push(line)));
 * ```
 */
export function record(transport: Transport, write: (line: string) => unknown): Transport {
  const { name, scheduler } = transport;
  const clock = (): number => monotonicNow(scheduler ?? asyncScheduler);
  const start = clock();
  const now = (): number => clock() - start;
  const redactor = new Redactor();
  const put = writer(write, { format: FORMAT, version: VERSION, started: new Date().toISOString() });
  const log: Log = (item) => redactor.push(item).forEach(put);

  const open = (): Observable<Connection> => {
    const began = now();
    const error = (cause: unknown): void =>
      log({ time: now(), type: 'not-opened', took: now() - began, error: failureOf(cause, 'port-not-found') });
    return watched(() => transport.open(), { error }).pipe(
      map((connection) => recorded(connection, now() - began, now, log)),
    );
  };
  return { name, ...(scheduler && { scheduler }), open };
}

function recorded(connection: Connection, took: number, now: () => number, log: Log): Connection {
  const { kind, imageDepth, baudRate, templateLimit, touch$ } = connection;
  const fixed = { kind, imageDepth, baudRate, templateLimit };
  const setBaudRate = connection.setBaudRate?.bind(connection);
  log({ time: now(), type: 'open', took, ...fixed, setsBaudRate: !!setBaudRate, hasTouch: !!touch$ });

  let speed = baudRate;
  let closed = false;
  const note: Log = (item) => {
    if (!closed) log(item);
    closed ||= item.type === 'close';
  };
  // A copy, since the owner of the bytes may reuse them.
  const chunk = (type: Chunk['type'], bytes: Uint8Array): void => {
    for (const raw of splitBytes(new Uint8Array(bytes), MAX_CHUNK_BYTES)) note({ time: now(), type, raw });
  };
  const error = (cause: unknown): void => note({ time: now(), type: 'lost', error: failureOf(cause, 'disconnected') });
  const complete = (): void => note({ time: now(), type: 'lost' });

  return {
    ...fixed,
    bytes$: connection.bytes$.pipe(tap({ next: (bytes) => chunk('received', bytes), error, complete })),
    touch$: touch$?.pipe(tap((level) => note({ time: now(), type: 'touch', level }))),
    interference: connection.interference?.bind(connection),
    whySilent: connection.whySilent?.bind(connection),
    write: (bytes) => {
      chunk('sent', bytes);
      return watched(() => connection.write(bytes), { error });
    },
    setBaudRate:
      setBaudRate &&
      ((rate) => {
        const began = now();
        const done = (failure?: Failure): void => {
          if (rate !== speed) note({ time: now(), type: 'speed', took: now() - began, baudRate: rate, error: failure });
          if (!failure) speed = rate;
        };
        return watched(() => setBaudRate(rate), {
          complete: done,
          error: (cause: unknown) => done(failureOf(cause, 'unsupported')),
        });
      }),
    close: () => {
      note({ time: now(), type: 'close' });
      return connection.close();
    },
  };
}

/** Calls a port's method at once, as its caller would have, and tells the observer how it ends. */
function watched<T>(call: () => ObservableInput<T>, observer: Partial<TapObserver<T>>): Observable<T> {
  try {
    return from(call()).pipe(tap(observer));
  } catch (error) {
    observer.error?.(error);
    throw error;
  }
}

/** Writes the header, and gives a function for the entries. Where some could not be written, it marks the gap. */
function writer(write: (line: string) => unknown, header: object): (entry: Entry) => void {
  const put = (value: object): boolean => {
    try {
      const result = write(`${JSON.stringify(value)}\n`);
      if (result instanceof Promise) result.catch(noop);
      return true;
    } catch {
      return false;
    }
  };
  let begun = put(header);
  let whole = true;
  return (entry) => {
    begun ||= put(header);
    whole = begun && (whole || put({ time: entry.time, type: 'gap' })) && put(entry);
  };
}
