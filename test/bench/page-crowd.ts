// The streams of 100 open pages, and 50 clients that send bad requests as fast as they are answered.

import { once } from 'node:events';
import { request } from 'node:http';

const [url, password] = process.argv.slice(2);
const send = async (method: string, path: string, token: string) => {
  const call = request(url + path, { method, headers: { Authorization: `Bearer ${token}` } });
  const [response] = await once(call.end(method === 'POST' ? '{' : undefined), 'response');
  return response.resume();
};

for (let i = 0; i < 100; i++) if ((await send('GET', 'api/events', password)).statusCode !== 200) process.exit(1);
console.log('open');
const BAD = [
  ['POST', 'api/unlock'],
  ['GET', 'nothing'],
  ['POST', ''],
] as const;
await Promise.all(
  Array.from({ length: 50 }, async (_, i) => {
    for (;;) await once(await send(...BAD[i % 3], 'wrong'), 'end');
  }),
);
