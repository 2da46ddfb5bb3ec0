import { randomBytes } from 'node:crypto';
import { httpAdapter } from '../../integrations/http/index.js';
import { checkPassword } from '../../integrations/http/web/password.js';
import type { Adapter } from '../../lib/door/index.js';
import { fromEnvironment } from '../arguments/environment.js';
import { badUsage } from '../arguments/usage-error.js';
import type { Context } from '../context.js';
import { readPem } from '../files/read.js';

export interface WebFlags {
  readonly web: { readonly host: string; readonly port: number };
  readonly webCert?: string | undefined;
  readonly webKey?: string | undefined;
}

/** `onUrl` hears where the page is, once it listens. */
export async function pageAdapter(
  { output, signal }: Context,
  { web, webCert, webKey }: WebFlags,
  onUrl: (url: string) => void,
): Promise<Adapter> {
  if ((webCert === undefined) !== (webKey === undefined)) throw badUsage('--web-cert and --web-key go together.');
  const given = fromEnvironment('R301T_WEB_PASSWORD', () => String);
  const password = given ?? madeUpPassword();
  checkPassword(password, 'R301T_WEB_PASSWORD');
  const tls = webCert && webKey && { cert: await readPem(webCert, signal), key: await readPem(webKey, signal) };
  return httpAdapter({
    ...web,
    ...tls,
    password,
    onListening: (url, address) => {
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
  throw badUsage('The page needs a password.', 'Set R301T_WEB_PASSWORD to 12 characters or more.');
}
