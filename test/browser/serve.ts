import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';

const TYPES: Record<string, string> = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };

/** Serves the files of one folder on a free port of the loopback address. */
export async function serve(folder: string): Promise<{ url: string; close(): void }> {
  const names = readdirSync(folder);
  const server = createServer(({ url = '/' }, response) => {
    const name = url.slice(1) || 'index.html';
    if (!names.includes(name)) return response.writeHead(404).end();
    return response.writeHead(200, { 'content-type': TYPES[extname(name)] }).end(readFileSync(join(folder, name)));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`, close: () => server.close() };
}
