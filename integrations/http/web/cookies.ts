// The cookies that hold sessions' tokens.

import type { Context } from 'hono';
import { createHash } from 'node:crypto';
import { deleteCookie, setCookie } from '../hono.js';
import { hostOf, isEncrypted } from './origin.js';
import { SESSION_SECONDS } from './sessions.js';

/** A door that takes a new port at each start would otherwise fill the browser's requests. */
const MAX_COOKIES = 10;
/** Only the browser knows the path that a proxy gives the page, and it takes that for a cookie which names none. */
const SCOPE = { path: '' };

export interface Cookie {
  readonly name: string;
  readonly token: string;
}

/** Those of all doors with this id, the oldest of each path first. Two paths may have one name, so a map would lose some. */
export function cookiesOf(c: Context, door: string): Cookie[] {
  return (c.req.header('Cookie') ?? '')
    .split(';')
    .map((pair) => pair.trim().split('='))
    .map(([name = '', token = '']) => ({ name, token }))
    .filter(({ name }) => /^r301t-([\w-]+)(\.\w+)?$/.exec(name)?.[1] === door);
}

export function giveCookie(c: Context, door: string, token: string): void {
  const name = nameOf(c, door);
  const others = cookiesOf(c, door).filter((other) => other.name !== name);
  const options = { httpOnly: true, sameSite: 'Strict', secure: isEncrypted(c), maxAge: SESSION_SECONDS } as const;
  setCookie(c, name, token, { ...SCOPE, ...options });
  for (const old of others.slice(0, 1 - MAX_COOKIES)) takeCookie(c, old);
}

export function takeCookie(c: Context, { name }: Cookie): void {
  deleteCookie(c, name, SCOPE);
}

/** A browser tells cookies apart by neither port nor scheme, so the name does. It is the same after a restart. */
function nameOf(c: Context, door: string): string {
  const origin = c.req.header('Origin');
  if (origin === undefined) return `r301t-${door}`;
  const address = createHash('sha256').update(`${origin} ${hostOf(c)}`);
  return `r301t-${door}.${address.digest('hex').slice(0, 8)}`;
}
