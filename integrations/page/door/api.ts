// The door's HTTP API, as observables.

import {
  concatMap,
  concatWith,
  filter,
  last,
  lastValueFrom,
  map,
  Observable,
  takeWhile,
  throwError,
  timeout,
} from 'rxjs';
import type { DoorEvent, DoorState } from '../../../lib/door/index.js';
import type { Step } from '../../../lib/index.js';

/** The door sends something every second. A request may keep it busy, as a long list does. */
const SILENCE_MS = { events: 4000, request: 30_000 };

/** A request that was refused, or that got no answer, whose code is then `lost`. */
export class Refusal extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly hint = '',
  ) {
    super(message);
  }
}

type Failure = { readonly status: 'error'; readonly code: string; readonly error: string; readonly hint?: string };
type Reply<T> = Step | Failure | { readonly status: 'ok'; readonly data: T };

export function lost(): Refusal {
  return new Refusal('lost', 'The door did not answer. If you were changing something, look whether it was changed.');
}

export function isLost(error: unknown): boolean {
  return error instanceof Refusal && error.code === 'lost';
}

async function refusalOf(response: Response): Promise<Refusal> {
  const failure = (await response.json().catch(() => undefined)) as Partial<Failure> | undefined;
  if (failure?.code && failure.error) return new Refusal(failure.code, failure.error);
  if (response.status >= 500) return lost();
  const why = response.status === 413 ? 'as too large' : `with status ${response.status}`;
  return new Refusal('proxy', `A proxy in front of the door refused this ${why}.`);
}

/** It never completes, since a door that hangs up has not finished. */
function lines$(path: string, silenceMs: number, body?: object): Observable<string> {
  const read = async (signal: AbortSignal, emit: (line: string) => void): Promise<void> => {
    const headers = { Accept: 'application/x-ndjson', 'X-Requested-With': 'r301t' };
    const response = await fetch(path, { signal, headers, method: body ? 'POST' : 'GET', body: JSON.stringify(body) });
    // The same address now gives the form.
    if (response.status === 401) location.reload();
    if (!response.ok) throw await refusalOf(response);
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    let rest = '';
    for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
      const [first = '', ...others] = chunk.value.split('\n');
      const lines = [rest + first, ...others];
      rest = lines.pop() ?? '';
      lines.forEach(emit);
    }
  };
  return new Observable<string>((subscriber) => {
    const stop = new AbortController();
    read(stop.signal, (line) => subscriber.next(line)).then(
      () => subscriber.complete(),
      (error: unknown) => subscriber.error(error instanceof Refusal ? error : lost()),
    );
    return () => stop.abort();
  }).pipe(concatWith(throwError(lost)), timeout({ each: silenceMs, with: () => throwError(lost) }));
}

/** The state, and then every event and each change of the state. */
export const events$ = lines$('api/events', SILENCE_MS.events).pipe(
  filter((line) => line.startsWith('data: ')),
  map((line) => JSON.parse(line.slice('data: '.length)) as DoorEvent | { type: 'state'; state: DoorState }),
);

/** Prompts and progress, and then the result. Unsubscribing cancels the request. */
export function request$<T>(kind: string, body: object = {}): Observable<Step | T> {
  return lines$(`api/${kind}`, SILENCE_MS.request, body).pipe(
    concatMap((line) => (line === '' ? [] : [JSON.parse(line) as Reply<T>])),
    takeWhile((reply) => !('status' in reply), true),
    map((reply) => {
      if (!('status' in reply)) return reply;
      if (reply.status === 'ok') return reply.data;
      throw new Refusal(reply.code, reply.error, reply.hint);
    }),
  );
}

export function ask$<T>(kind: string, body?: object): Observable<T> {
  return request$<T>(kind, body).pipe(last()) as Observable<T>;
}

export function ask<T>(kind: string, body?: object): Promise<T> {
  return lastValueFrom(ask$<T>(kind, body));
}
