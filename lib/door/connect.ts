import {
  catchError,
  concat,
  defer,
  distinctUntilChanged,
  filter,
  ignoreElements,
  map,
  merge,
  Observable,
  of,
  repeat,
  share,
  tap,
  timer,
} from 'rxjs';
import { SensorError } from '../protocol/error.js';
import { clientOf, DoorLost, HEADERS, type Message, type Wire } from './client.js';
import type { Door } from './door.js';
import { PATIENCE_MS } from './expiry.js';
import { failureOf } from './failure.js';
import { invalid } from './options.js';

const RECONNECT_MS = 1000;

/** What {@link connectDoor} takes. */
export interface ConnectOptions {
  /** The address of the door's page, such as `http://127.0.0.1:8301`. */
  readonly url: string;
  /** The page's. A browser that has signed in needs none. */
  readonly password?: string | undefined;
}

/** A door in another process. The streams reconnect by themselves, and miss the events of the time between. */
export interface RemoteDoor extends Pick<Door, 'events$' | 'state$' | 'requests'> {
  /** Whether the streams are connected. While they are not, the last state may be out of date. */
  readonly connected$: Observable<boolean>;
  /** As a {@link Door}'s. */
  request$(kind: string, body?: unknown): Observable<object>;
}

/**
 * Reaches a running door through its page's API, from Node or from a page of the same origin. It does no I/O until
 * something is subscribed. The streams share one connection, and fail only if the door refuses them, as for a wrong password.
 *
 * @example
 * ```ts
 * const door = connectDoor({ url: 'http://127.0.0.1:8301', password });
 * await toPromise(door.requests.unlock());
 * ```
 */
export function connectDoor(options: ConnectOptions): RemoteDoor {
  const { url, password, ...others } = { ...options };
  if (Object.keys(others).length > 0 || typeof (password ?? '') !== 'string')
    throw invalid('The options are `url` and `password`, both as text.');
  const base = baseOf(url);
  const { messages$, ...client } = clientOf(wireTo(base, password), `The door at ${base}`, PATIENCE_MS);
  type News = Message | { readonly type: 'lost' };
  const afterLoss$ = (error: unknown): Observable<News> => {
    if (!(error instanceof DoorLost) && failureOf(error).code !== 'too-many-requests') throw error;
    return concat(of({ type: 'lost' } as const), timer(RECONNECT_MS).pipe(ignoreElements()));
  };
  // A subscriber that joins a connection starts with how things stand.
  let standing: News[] = [];
  const shared$ = messages$.pipe(
    catchError(afterLoss$),
    repeat(),
    tap((news) => (news.type === 'state' || news.type === 'lost') && (standing = [news])),
    tap({ finalize: () => (standing = []) }),
    share(),
  );
  const news$ = defer(() => merge(shared$, standing));
  return {
    events$: news$.pipe(filter((news) => 'id' in news)),
    state$: news$.pipe(
      filter((news) => news.type === 'state'),
      map(({ state }) => state),
    ),
    connected$: news$.pipe(
      map(({ type }) => type !== 'lost'),
      distinctUntilChanged(),
    ),
    ...client,
  };
}

/** No error quotes the URL, since it may hold a password. */
function baseOf(url: string): string {
  const [, base] = /^(https?:\/\/[^/@?#\s]+(?:\/[^?#\s]*?)??)\/?(?:[?#].*)?$/i.exec(url) ?? [];
  if (base !== undefined) return `${base}/`;
  throw invalid("The door's URL is not valid.", 'Write it as http://host:8301, and give the password apart from it.');
}

function wireTo(base: string, password: string | undefined): Wire {
  // A header holds bytes.
  const bearer = password && String.fromCharCode(...new TextEncoder().encode(password.trim()));
  const headers = { ...HEADERS, ...(bearer && { Authorization: `Bearer ${bearer}` }) };
  return (route, body, more) =>
    new Observable((subscriber) => {
      const stop = new AbortController();
      const read = async (): Promise<void> => {
        const method = body ? 'POST' : 'GET';
        const response = await fetch(base + route, {
          method,
          headers: { ...headers, ...more },
          body,
          signal: stop.signal,
        });
        const { status } = response;
        if (status >= 400 && status < 500 && !response.headers.get('Content-Type')?.includes('json')) {
          const why = status === 413 ? 'as too large' : `with status ${status}`;
          throw new SensorError('refused', `A proxy in front of the door refused this ${why}.`, {
            hint: 'Check the URL.',
          });
        }
        const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
        for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read())
          subscriber.next(chunk.value);
      };
      read().then(
        () => subscriber.complete(),
        (error: unknown) => subscriber.error(error),
      );
      return () => stop.abort();
    });
}
