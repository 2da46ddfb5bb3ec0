// Where a request comes from.

import type { Context } from 'hono';
import { isIP } from 'node:net';
import type { Env } from '../routes.js';

export function hostOf(c: Context): string {
  return c.req.header('Host')?.toLowerCase() ?? '';
}

/**
 * Whether a browser says that another site, or another port of this host, made the request. Over plain HTTP it gives only
 * `Origin`, which a proxy that rewrites `Host` makes look foreign. Then the request `hasProof`: something that only our own
 * page can send.
 */
export function isForeign(c: Context, hasProof: boolean): boolean {
  const [site, origin] = [c.req.header('Sec-Fetch-Site'), c.req.header('Origin')];
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  if (origin === undefined || hasProof) return false;
  const host = origin.toLowerCase().replace(/^https?:\/\//, '');
  return host !== hostOf(c) && host !== c.req.header('X-Forwarded-Host')?.split(',')[0]?.trim().toLowerCase();
}

export function isEncrypted(c: Context): boolean {
  const hints = [c.req.url, c.req.header('Origin'), c.req.header('X-Forwarded-Proto')];
  return hints.some((hint) => hint?.startsWith('https'));
}

/**
 * Whose wrong guesses count together. A site that rebinds its name to this host shares the browser's address, so guesses
 * under a name count apart from those at the bare address, which it then cannot lock.
 */
export function clientOf(c: Context<Env>): string {
  const name = hostOf(c).replace(/:\d+$|[[\]]/g, '');
  return `${c.env.incoming.socket.remoteAddress ?? ''} ${name === 'localhost' || isIP(name) ? 'direct' : 'named'}`;
}
