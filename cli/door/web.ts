import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { webAdapter } from '../../integrations/http/web/index.js';
import type { Adapter } from '../../lib/door/index.js';
import { fromEnvironment } from '../arguments/environment.js';
import { badUsage } from '../arguments/usage-error.js';
import type { Context } from '../context.js';
import { readPem } from '../files/read.js';

const SHORTEST_PASSWORD = 12;
const LONGEST_PASSWORD = 256;

export interface WebFlags {
  readonly web: { readonly host: string; readonly port: number };
  readonly webCert?: string | undefined;
  readonly webKey?: string | undefined;
  readonly unlock?: string | undefined;
}

/** `onUrl` hears where the page is, once it listens. */
export async function pageAdapter(
  { output, signal }: Context,
  { web, webCert, webKey, unlock }: WebFlags,
  onUrl: (url: string) => void,
): Promise<Adapter> {
  if ((webCert === undefined) !== (webKey === undefined)) throw badUsage('--web-cert and --web-key go together.');
  const given = fromEnvironment('R301T_WEB_PASSWORD', () => String);
  const password = checkedPassword(given ?? madeUpPassword());
  const tls =
    webCert && webKey ? { cert: await readPem(webCert, signal), key: await readPem(webKey, signal) } : undefined;
  return webAdapter({
    ...web,
    password,
    tls,
    folder: join(import.meta.dirname, 'page'),
    unlocks: unlock !== undefined,
    onListening: ({ address, port }) => {
      const url = `http${tls ? 's' : ''}://${web.host.includes(':') ? `[${web.host}]` : web.host}:${port}/`;
      onUrl(url);
      output.note(`The page is at ${url}`);
      if (given === undefined) output.aside({ text: `Its password for this run is ${password}`, tone: 'strong' });
      if (!tls && !/^(::ffff:)?127\.|^::1$/.test(address)) {
        const text = `The page listens beyond loopback without TLS, so its password crosses the network in the clear. Give --web-cert and --web-key.`;
        output.aside({ text, tone: 'warning' });
      }
    },
  });
}

/** Anywhere but on a terminal, it would end up in a file or a journal. */
function madeUpPassword(): string {
  if (process.stderr.isTTY) return randomBytes(10).toString('hex');
  throw badUsage('The page needs a password.', `Set R301T_WEB_PASSWORD to ${SHORTEST_PASSWORD} characters or more.`);
}

function checkedPassword(password: string): string {
  const { length } = Array.from(password);
  if (length >= SHORTEST_PASSWORD && length <= LONGEST_PASSWORD) return password;
  throw badUsage(
    `R301T_WEB_PASSWORD must have ${SHORTEST_PASSWORD} to ${LONGEST_PASSWORD} characters.`,
    'Choose another.',
  );
}
