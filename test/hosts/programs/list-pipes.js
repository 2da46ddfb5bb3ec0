// Uses nothing of ours. It makes a named pipe and connects to it, and then prints whether the pipes can be listed.
import { once } from 'node:events';
import { readdir } from 'node:fs/promises';
import { connect, createServer } from 'node:net';

const PIPES = '\\\\.\\pipe\\';

const server = createServer((socket) => socket.end()).listen(`${PIPES}probe`);
await once(server, 'listening');
await once(connect(`${PIPES}probe`).resume(), 'end');
console.log(JSON.stringify({ listed: await readdir(PIPES).then(Boolean, () => false) }));
server.close();
