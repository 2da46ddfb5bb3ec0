// Talks to a running door, in HTTP on its local socket.

import { request } from 'node:http';
import { createInterface } from 'node:readline';
import {
  catchError,
  concat,
  EMPTY,
  filter,
  firstValueFrom,
  map,
  Observable,
  takeWhile,
  throwError,
  timeout,
} from 'rxjs';
import type { DoorEvent, DoorState } from '../../lib/door/index.js';
import { SensorError, type SensorErrorCode, type Step } from '../../lib/index.js';
import { systemCode } from '../failure.js';
import type { About, Socket } from './sockets.js';

const GREETING_MS = 2000;
/** A door that is at work sends something every second. */
const SILENCE_MS = 5000;

type Reply =
  | Step
  | { readonly status: 'ok'; readonly data: unknown }
  | { readonly status: 'error'; readonly error: string; readonly code: SensorErrorCode; readonly hint?: string };

/** The door has stopped, or does not answer. */
export class DoorLost extends SensorError {}

export class DoorClient {
  /** It has no `about` if it does not answer. */
  private constructor(
    private readonly socket: Socket,
    readonly about?: About,
  ) {}

  /** Gives nothing if no door is behind the socket. */
  static async greet(socket: Socket): Promise<DoorClient | undefined> {
    try {
      const line = await firstValueFrom(lines$(socket.path, '/api/door').pipe(timeout(GREETING_MS)));
      return new DoorClient(socket, JSON.parse(line) as About);
    } catch (error) {
      return ['ECONNREFUSED', 'ENOENT'].includes(systemCode(error) ?? '') ? undefined : new DoorClient(socket);
    }
  }

  get id(): string | undefined {
    return this.about?.door ?? this.socket.door;
  }

  /** To begin a sentence with. */
  get name(): string {
    return this.id === undefined ? `The door at ${this.socket.path}` : `Door ${this.id}`;
  }

  get silence(): DoorLost {
    return new DoorLost('no-response', `${this.name} does not answer.`, { hint: 'Look at its output, or restart it.' });
  }

  /** Prompts and progress, and then the result, as the flow that the door runs would give them. */
  request$(kind: string, body: object): Observable<unknown> {
    return this.#messages$(`/api/${kind}`, body).pipe(
      map((line) => JSON.parse(line) as Reply),
      takeWhile((reply) => !('status' in reply), true),
      map((reply) => {
        if (!('status' in reply)) return reply;
        if (reply.status === 'ok') return reply.data;
        throw new SensorError(reply.code, reply.error, { hint: reply.hint });
      }),
    );
  }

  events$(): Observable<DoorEvent | { readonly type: 'state'; readonly state: DoorState }> {
    return this.#messages$('/api/events').pipe(
      filter((line) => line.startsWith('data: ')),
      map((line) => JSON.parse(line.slice('data: '.length)) as DoorEvent),
    );
  }

  /** It never completes, since a door that hangs up has not finished. */
  #messages$(route: string, body?: object): Observable<string> {
    const stopped$ = throwError(
      () => new DoorLost('disconnected', `${this.name} has stopped.`, { hint: 'Start it, and try again.' }),
    );
    return concat(lines$(this.socket.path, route, body).pipe(catchError(() => EMPTY)), stopped$).pipe(
      timeout({ each: SILENCE_MS, with: () => throwError(() => this.silence) }),
      filter((line) => line !== ''),
    );
  }
}

function lines$(socketPath: string, path: string, body?: object): Observable<string> {
  return new Observable((subscriber) => {
    const fail = (error: Error): void => subscriber.error(error);
    const headers = { Accept: 'application/x-ndjson' };
    const call = request({ socketPath, path, headers, method: body ? 'POST' : 'GET', agent: false }, (input) => {
      createInterface({ input })
        .on('line', (line) => subscriber.next(line))
        .on('error', fail)
        .on('close', () => subscriber.complete());
    });
    call.on('error', fail).end(body && JSON.stringify(body));
    return () => void call.destroy();
  });
}
