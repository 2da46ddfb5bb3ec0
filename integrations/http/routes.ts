import { Hono, type MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import {
  catchError,
  firstValueFrom,
  fromEvent,
  map,
  merge,
  of,
  Subscription,
  takeUntil,
  takeWhile,
  timer,
  type Observable,
} from 'rxjs';
import { isResult, response$ } from '../../lib/door/for-adapters.js';
import { RequestError, type Door } from '../../lib/door/index.js';
import { SensorError } from '../../lib/index.js';

const MAX_BODY_BYTES = 65_536;
/** A member list of 8 MiB, in base64. */
const MAX_IMPORT_BYTES = 11 * 2 ** 20;
/** A client that has left this many messages unread is dropped. A sync may send two for each slot at once. */
const MAX_UNREAD = 25_000;
/** It lets a client tell a door that works from one that has stopped. */
const HEARTBEAT_MS = 1000;
const LINES = 'application/x-ndjson';

const STATUSES: readonly (readonly [ContentfulStatusCode, ...string[]])[] = [
  [400, 'invalid-argument', 'invalid-file'],
  [403, 'not-allowed'],
  [404, 'unknown-person', 'slot-empty'],
  [409, 'busy', 'cancelled', 'name-taken', 'already-enrolled', 'slot-occupied', 'library-full'],
  [422, 'finger-timeout', 'bad-scan'],
  [500, 'internal'],
  [501, 'unsupported'],
];

/** The door's API. It asks for no login. `by` names the way that its requests come. */
export function routes(door: Door, by: string): Hono {
  const refusal = (error: string): object => ({ status: 'error', error, code: 'invalid-argument' });
  const limit: MiddlewareHandler = (c, next) => {
    const maxSize = c.req.param('kind') === 'import' ? MAX_IMPORT_BYTES : MAX_BODY_BYTES;
    const onError = (): Response => c.json(refusal(`This request has at most ${maxSize} bytes.`), 413);
    return bodyLimit({ maxSize, onError })(c, next);
  };
  const state$ = door.state$.pipe(map((state) => ({ type: 'state', state })));
  const app = new Hono();
  app
    .get('/api/state', (c) => c.json(door.status.current))
    .get('/api/events', () => {
      const events$ = merge(state$, door.events$).pipe(map((event) => `data: ${json(event)}\n\n`));
      return streamed('text/event-stream', merge(events$, heartbeats$(':\n\n')));
    })
    .post('/api/:kind', limit, async (c) => {
      const request$ = door.request$(c.req.param('kind'), parsed(await c.req.text()), by);
      if (c.req.header('Accept') === LINES) return streamed(LINES, lines$(request$));
      const gone$ = fromEvent(c.req.raw.signal, 'abort');
      const response = await firstValueFrom(response$(request$).pipe(takeUntil(gone$)), { defaultValue: undefined });
      const code = response?.status === 'error' ? response.code : undefined;
      const status = code === undefined ? 200 : (STATUSES.find((row) => row.includes(code))?.[0] ?? 503);
      return c.body(json(response ?? {}), status, { 'Content-Type': 'application/json' });
    })
    .notFound((c) => c.json(refusal('There is no such route.'), 404));
  return app;
}

/** Each prompt and progress event, and then the response, whose `hint` stands apart from its `error`. */
function lines$(request$: Observable<object>): Observable<string> {
  const messages$ = request$.pipe(
    map((event) => (isResult(event) ? { status: 'ok', data: event } : event)),
    catchError((error: unknown) => {
      const { code, message, hint } =
        error instanceof SensorError || error instanceof RequestError
          ? error
          : { code: 'internal', message: String(error), hint: 'This is a bug. Please report it.' };
      return of({ status: 'error', error: message, code, hint });
    }),
  );
  return merge(messages$, heartbeats$(undefined)).pipe(
    takeWhile((message) => !(message && 'status' in message), true),
    map((message) => `${message ? json(message) : ''}\n`),
  );
}

function heartbeats$<T>(beat: T): Observable<T> {
  return timer(HEARTBEAT_MS, HEARTBEAT_MS).pipe(map(() => beat));
}

/** A response that is subscribed for as long as its client stays and reads. */
function streamed(type: string, text$: Observable<string>): Response {
  const subscription = new Subscription();
  const body = new ReadableStream<Uint8Array>({
    start(controller) {
      const send = (text: string): void => {
        if ((controller.desiredSize ?? 0) < -MAX_UNREAD) throw new Error('The client does not read.');
        controller.enqueue(Buffer.from(text));
      };
      const observer = { error: (error: unknown) => controller.error(error), complete: () => controller.close() };
      subscription.add(text$.pipe(map(send)).subscribe(observer));
    },
    cancel: () => subscription.unsubscribe(),
  });
  return new Response(body, { headers: { 'Content-Type': type, 'Cache-Control': 'no-store' } });
}

/** Gives `null`, which the door refuses, for what is not JSON. */
function parsed(text: string): unknown {
  try {
    return text === '' ? {} : JSON.parse(text);
  } catch {
    return null;
  }
}

function json(value: object): string {
  return JSON.stringify(value, (_, part: unknown) =>
    part instanceof Error ? { code: 'code' in part ? part.code : 'internal', message: part.message } : part,
  );
}
