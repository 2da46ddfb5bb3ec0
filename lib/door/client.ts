// The client of a door's HTTP API, over a network or a local socket.

import { catchError, concatMap, concatWith, defer, filter, map, scan, takeWhile, throwError, timeout } from 'rxjs';
import type { Observable } from 'rxjs';
import { SensorError } from '../protocol/error.js';
import { isResult, type Step } from '../events.js';
import type { RemoteDoor } from './connect.js';
import type { DoorEvent } from './events.js';
import { failureOf, isFailure, REFUSALS, RequestError } from './failure.js';
import { methodsOf } from './methods.js';
import type { Response } from './response.js';
import type { DoorState } from './state.js';

/** A door that is at work sends something every second. */
const SILENCE_MS = 4000;
const LONGEST_LINE = 2 ** 27;
/** The header that says when a request was asked for, in milliseconds since 1970 on the door's clock. */
export const ASKED_AT = 'X-Asked-At';
export const HEADERS = { Accept: 'application/x-ndjson', 'X-Requested-With': 'r301t' };

/** Gets a route, or posts a body to it, and emits the text of the answer as it comes. */
export type Wire = (route: string, body?: string, headers?: Record<string, string>) => Observable<string>;

type Success = { readonly status: string; readonly data: object };
export type Message = DoorEvent | { readonly type: 'state'; readonly state: DoorState };

/** The door has stopped, or does not answer. A request may have been carried out, so it is not transient. */
export class DoorLost extends SensorError {
  constructor(name: string, code: 'disconnected' | 'no-response' = 'disconnected') {
    const fact = code === 'no-response' ? 'does not answer' : 'has stopped, or cannot be reached';
    super(code, `${name} ${fact}.`, { hint: 'Check that it runs, and look at its output.', transient: false });
  }
}

export interface Client extends Pick<RemoteDoor, 'requests' | 'request$'> {
  /** One connection: the state, and then every event and each change of the state. */
  readonly messages$: Observable<Message>;
}

/**
 * `name` begins a sentence about the door. A request may keep it silent for `patience` milliseconds. `offset` is how far
 * the door's clock is ahead of this one, if that is known.
 */
export function clientOf(wire: Wire, name: string, patience: number, offset?: number): Client {
  // It never completes, since a door that hangs up has not finished.
  const json$ = <T extends object>(text$: Observable<string>, silenceMs: number): Observable<T> =>
    text$.pipe(
      timeout({ each: silenceMs, with: () => throwError(() => new DoorLost(name, 'no-response')) }),
      concatWith(['\n']),
      scan(split, { lines: [], rest: '' }),
      concatMap(({ lines }) => lines.map((line) => line.replace(/^data: /, ''))),
      filter((line) => line.startsWith('{')),
      map((line) => {
        const message = JSON.parse(line) as T & { readonly now?: number };
        if ('status' in message && message.now) offset = message.now - Date.now();
        return orRefusal(message);
      }),
      concatWith(throwError(() => new DoorLost(name))),
      catchError((error: unknown) => throwError(() => (isFailure(error) ? error : new DoorLost(name)))),
    );
  // A door that refuses a request as late gives its time. The second try thus has the true age, whatever this clock says.
  const replies$ = (route: string, body: string, askedAt = Date.now()): Observable<Step | Success> => {
    const try$ = defer(() => {
      const headers = { [ASKED_AT]: String(offset === undefined ? 0 : askedAt + offset) };
      return json$<Step | Success>(wire(route, body, headers), patience);
    });
    return try$.pipe(
      catchError((error: unknown) => (failureOf(error).code === 'late' ? try$ : throwError(() => error))),
    );
  };
  const request$ = (kind: string, body: unknown = {}): Observable<object> =>
    defer(() => replies$(`api/${encodeURIComponent(kind)}`, JSON.stringify(body))).pipe(
      // What answers may be no door.
      filter((reply) => !isResult(reply) || reply.status === 'ok'),
      takeWhile((reply) => !isResult(reply), true),
      map((reply) => (isResult(reply) ? reply.data : reply)),
    );
  return { messages$: json$<Message>(wire('api/events'), SILENCE_MS), request$, requests: methodsOf(request$) };
}

function split({ rest }: { rest: string }, text: string): { lines: string[]; rest: string } {
  if (rest.length > LONGEST_LINE) throw new Error('No door sends such a line.');
  const [first = '', ...others] = text.split('\n');
  const lines = [rest + first, ...others];
  return { rest: lines.pop() ?? '', lines };
}

function orRefusal<T extends object>(message: T): T {
  const reply = message as Response;
  if (reply.status !== 'error') return message;
  const { code, error, hint = '' } = reply;
  const refusal = REFUSALS.find((one) => one === code);
  throw refusal ? new RequestError(refusal, error, hint) : SensorError.from({ code, message: error, hint });
}
