import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { samplesIn } from '../../package/pages.js';
import { startServer } from './server.js';
import { LOOPBACK } from './tab.js';

/** The manual's `server` block. */
export const [MANUAL] = samplesIn('docs/page.md', 'nginx');
/** The same, with nothing but `proxy_pass` in its `location`. */
export const BARE = MANUAL.replace(/(location .*?\{).*?(proxy_pass .*?;).*?\}/s, '$1 $2 }');

/** Gives a function that runs nginx with these `server` blocks, on a loopback port in place of 80. Call it inside `describe`. */
export function useNginx() {
  let folder: string;
  let stop: (() => Promise<void>) | undefined;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'r301t-nginx-'))));
  afterEach(async () => {
    await stop?.();
    stop = undefined;
    rmSync(folder, { recursive: true, force: true });
  });

  return async (port: number, ...servers: string[]) => {
    const config = [
      // With one process, root's folder is not closed to the workers.
      'daemon off; master_process off; pid nginx.pid; events {}',
      'http { access_log off;',
      ...['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`),
      ...servers.map((server) => server.replace(/listen .*?;/g, `listen ${LOOPBACK}:${port};`)),
      '}',
    ];
    writeFileSync(join(folder, 'nginx.conf'), config.join('\n'));
    stop = await startServer(port, '/usr/sbin/nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr']);
  };
}
