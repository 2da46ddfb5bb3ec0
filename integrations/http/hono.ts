import { requirePackage } from '../require-package.js';

export const { Hono } = requirePackage('hono');
export const { bodyLimit } = requirePackage('hono/body-limit');
export const { deleteCookie, setCookie } = requirePackage('hono/cookie');
export const { html } = requirePackage('hono/html');
export const secureHeaders: typeof import('hono/secure-headers').secureHeaders =
  requirePackage('hono/secure-headers').secureHeaders;
export const { getRequestListener } = requirePackage('@hono/node-server');

export type Hono<Env extends object> = InstanceType<typeof Hono<Env>>;
