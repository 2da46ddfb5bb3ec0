import { once } from 'node:events';
import { chmod, lstat, rm } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import { connect } from 'node:net';
import { noop } from 'rxjs';
import type { Adapter } from '../../lib/door/index.js';
import { listening$ } from './listen.js';
import { routes } from './routes.js';

const MAX_CONNECTIONS = 100;

/**
 * Serves the door's API on a local socket that only its own user can reach: the first of `paths` that can be had. Having
 * none is only a problem. `about` answers `GET /api/door`, by which a command knows that it has the right door.
 */
export function socketAdapter(paths: readonly string[], about: () => Promise<object>): Adapter {
  return (door) => {
    const server = Object.assign(createServer(), { maxConnections: MAX_CONNECTIONS });
    return listening$(door, {
      server,
      fetch: routes(door, 'command-line', 'socket').get('/api/door', async (c) => c.json(await about())).fetch,
      listen: () => listenOnAny(server, paths),
      troubleOf: ({ message }) => ({
        code: 'no-socket',
        message: `The command line cannot reach this door. ${message} Name another place with --socket.`,
      }),
    });
  };
}

async function listenOnAny(server: Server, paths: readonly string[]): Promise<void> {
  const failures: string[] = [];
  for (const path of paths) {
    if (await answers(path)) throw new Error(`Another door listens on ${path}.`);
    try {
      // What a killed door has left.
      if ((await lstat(path).catch(noop))?.isSocket()) await rm(path);
      await listen(server, path);
      return;
    } catch (error) {
      failures.push(`${path} (${error instanceof Error && 'code' in error ? String(error.code) : String(error)})`);
    }
  }
  throw new Error(`It cannot listen on ${failures.join(' or ')}.`);
}

async function listen(server: Server, path: string): Promise<void> {
  // The socket is made within the call, so it is never open to others.
  const umask = process.umask(0o077);
  server.listen(path);
  process.umask(umask);
  await once(server, 'listening');
  await chmod(path, 0o600).catch(noop);
}

/** A door that has stalled still takes connections, until its backlog is full. */
function answers(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path)
      .on('connect', () => resolve(socket.destroy().destroyed))
      .on('error', (error: NodeJS.ErrnoException) => resolve(error.code === 'EAGAIN'));
  });
}
