import type { HttpBindings } from '@hono/node-server';
import type { Context, MiddlewareHandler } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  finalize,
  firstValueFrom,
  fromEvent,
  map,
  merge,
  NEVER,
  share,
  skip,
  take,
  takeUntil,
  takeWhile,
  type Observable,
  type TimestampProvider,
} from 'rxjs';
import { ASKED_AT, jsonOf, replies$, response$, schedulerOf, toJson } from '../../lib/door/for-adapters.js';
import type { Carrier, Door, DoorState } from '../../lib/door/index.js';
import { bodyLimit, Hono } from './hono.js';
import { batched, heartbeats$, streamed } from './streams.js';

const MAX_BODY_BYTES = 65_536;
/** A member list of 8 MiB, in base64. */
const MAX_IMPORT_BYTES = 11 * 2 ** 20;
const MAX_STREAMS = 200;
/** A client's idea of the door's time may be this far ahead. */
const SLACK_MS = 1000;
const LINES = 'application/x-ndjson';

const STATUSES: readonly (readonly [ContentfulStatusCode, ...string[]])[] = [
  [400, 'invalid-argument'],
  [403, 'not-allowed'],
  [404, 'unknown-person', 'slot-empty'],
  [409, 'busy', 'cancelled', 'late', 'overtaken', 'name-taken', 'already-enrolled', 'slot-occupied', 'library-full'],
  [422, 'finger-timeout', 'bad-scan'],
  [500, 'internal'],
  [501, 'unsupported'],
];

export interface Env {
  Bindings: HttpBindings;
  /** `gone$` emits when the caller's login ends, and with it whatever they have open. */
  Variables: { gone$?: Observable<unknown> };
}

export function refusal(error: string, code = 'invalid-argument'): object {
  return { status: 'error', error, code };
}

/** The door's API. It asks for no login. `by` names the way that its requests come. */
export function routes(door: Door, by: string, carrier: Carrier): Hono<Env> {
  const limit: MiddlewareHandler = (c, next) => {
    const maxSize = hasList(c.req.param('kind')) ? MAX_IMPORT_BYTES : MAX_BODY_BYTES;
    const onError = (): Response => c.json(refusal(`This request has at most ${maxSize} bytes.`), 413);
    return bodyLimit({ maxSize, onError })(c, next);
  };
  const gone$ = (c: Context<Env>): Observable<unknown> =>
    merge(fromEvent(c.env.outgoing, 'close'), c.var.gone$ ?? NEVER);
  const stream = (c: Context<Env>, type: string, bytes$: Observable<Uint8Array>): Response =>
    streamed(type, bytes$, () => c.env.outgoing.destroy());
  const message = (event: object): string => `data: ${toJson(event)}\n\n`;
  const stateMessage = (state: DoorState): string => message({ type: 'state', state });
  const news$ = merge(
    door.state$.pipe(skip(1), map(stateMessage)),
    door.events$.pipe(map(message)),
    heartbeats$(':\n\n'),
  ).pipe(batched(), share());
  const present$ = door.state$.pipe(
    take(1),
    map((state) => Buffer.from(stateMessage(state))),
  );
  const scheduler = schedulerOf(door);
  let streams = 0;

  const app = new Hono<Env>();
  app
    .get('/api/state', async (c) => c.json(await firstValueFrom(door.state$)))
    .get('/api/events', (c) => {
      if (streams >= MAX_STREAMS)
        return c.json(refusal(`The door has ${MAX_STREAMS} open streams.`, 'too-many-requests'), 429);
      if (c.env.outgoing.closed) return c.body(null);
      streams++;
      const events$ = merge(present$, news$).pipe(
        takeUntil(gone$(c)),
        finalize(() => streams--),
      );
      return stream(c, 'text/event-stream', events$);
    })
    .post('/api/:kind', limit, async (c) => {
      // The door refuses `null`, as it does all that is no object.
      const body = jsonOf((await c.req.text()) || '{}') ?? null;
      if (await hasHungUp(c.env)) return c.body(null);
      const age = ageOf(c.req.header(ASKED_AT), scheduler.now());
      const request$ = door.request$(c.req.param('kind'), body, by, carrier, age).pipe(takeUntil(gone$(c)));
      if (c.req.header('Accept') === LINES)
        return stream(c, LINES, lines$(request$, scheduler).pipe(takeUntil(gone$(c))));
      const response = await firstValueFrom(response$(request$), { defaultValue: undefined });
      if (!response) return c.json(refusal('The login has ended.', 'not-allowed'), 401);
      const status =
        response.status === 'ok'
          ? 200
          : statusOf(response.code, c.req.param('kind'), await firstValueFrom(door.state$));
      return c.body(toJson(response), status, { 'Content-Type': 'application/json' });
    })
    .notFound((c) => c.json(refusal('There is no such route.'), 404));
  return app;
}

function statusOf(code: string, kind: string, { role }: DoorState): ContentfulStatusCode {
  // A bad list, or a change sent to a follower, is the caller's fault. Any other bad file is the door's.
  if (code === 'invalid-file' && (hasList(kind) || role === 'follow')) return 400;
  return STATUSES.find((row) => row.includes(code))?.[0] ?? 503;
}

/** After a stall the end of a connection waits behind its request, and Node reads it only at its next look. */
async function hasHungUp({ incoming: { socket } }: HttpBindings): Promise<boolean> {
  await nextTurn();
  await nextTurn();
  return socket.destroyed || socket.readableEnded;
}

/** A time that cannot be right makes a request too old, so that its client learns the door's. */
function ageOf(askedAt: string | undefined, now: number): number | undefined {
  if (askedAt === undefined) return undefined;
  const age = now - Number(askedAt);
  return age >= -SLACK_MS ? age : Infinity;
}

/** A refusal for the request's age has the door's time. */
function lines$(request$: Observable<object>, clock: TimestampProvider): Observable<Uint8Array> {
  const replies = replies$(request$).pipe(
    map((reply) => ('error' in reply && reply.code === 'late' ? { ...reply, now: clock.now() } : reply)),
  );
  return merge(replies, heartbeats$(undefined)).pipe(
    takeWhile((message) => !(message && 'status' in message), true),
    map((message) => Buffer.from(`${message ? toJson(message) : ''}\n`)),
  );
}

function hasList(kind: string | undefined): boolean {
  return kind === 'import' || kind === 'columns';
}
