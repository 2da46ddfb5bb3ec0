// Reaches a running door on its local socket.

import { request } from 'node:http';
import { filter, firstValueFrom, Observable, throwError, timeout, toArray } from 'rxjs';
import { clientOf, DoorLost, HEADERS, type Client } from '../../lib/door/for-adapters.js';
import type { DoorState } from '../../lib/door/index.js';
import { systemCode } from '../failure.js';
import type { About, Socket } from './sockets.js';

const GREETING_MS = 2000;
const PATIENCE_MS = 5000;

export interface DoorClient extends Client {
  readonly id: string | undefined;
  /** To begin a sentence with. */
  readonly name: string;
  /** Absent if it does not answer. Then every request fails at once. */
  readonly about: About | undefined;
}

/** Gives nothing if no door is behind the socket. */
export async function greet({ path, door }: Socket): Promise<DoorClient | undefined> {
  let about: About | undefined;
  try {
    about = JSON.parse(
      (await firstValueFrom(text$(path, 'api/door').pipe(toArray(), timeout(GREETING_MS)))).join(''),
    ) as About;
  } catch (error) {
    if (['ECONNREFUSED', 'ENOENT'].includes(systemCode(error) ?? '')) return undefined;
  }
  const id = about?.door ?? door;
  const name = id === undefined ? `The door at ${path}` : `Door ${id}`;
  const silent$ = throwError(() => new DoorLost(name, 'no-response'));
  return {
    ...clientOf((...call) => (about ? text$(path, ...call) : silent$), name, PATIENCE_MS, 0),
    id,
    name,
    about,
  };
}

export async function stateOf({ messages$ }: Client): Promise<DoorState> {
  return (await firstValueFrom(messages$.pipe(filter((message) => message.type === 'state')))).state;
}

function text$(socketPath: string, route: string, body?: string, more?: object): Observable<string> {
  return new Observable((subscriber) => {
    const fail = (error: Error): void => subscriber.error(error);
    const headers = { ...HEADERS, ...more };
    const options = { socketPath, path: `/${route}`, headers, method: body ? 'POST' : 'GET', agent: false };
    const call = request(options, (input) => {
      input.setEncoding('utf8').on('data', (text: string) => subscriber.next(text));
      input.on('error', fail).on('end', () => subscriber.complete());
    });
    call.on('error', fail).end(body);
    return () => void call.destroy();
  });
}
