import { createRequire } from 'node:module';
import { packageError } from '../lib/door/for-adapters.js';

interface Modules {
  '@hono/node-server': typeof import('@hono/node-server');
  'csv-parse/sync': typeof import('csv-parse/sync');
  'csv-stringify/sync': typeof import('csv-stringify/sync');
  hono: typeof import('hono');
  'hono/body-limit': typeof import('hono/body-limit');
  'hono/cookie': typeof import('hono/cookie');
  'hono/html': typeof import('hono/html');
  'hono/secure-headers': typeof import('hono/secure-headers');
  libsql: typeof import('libsql');
}

/**
 * Loads a module of an optional dependency, or throws an error that says how to install it. No bundler follows this call,
 * so the package always runs from `node_modules`.
 */
export function requirePackage<Id extends keyof Modules>(id: Id): Modules[Id] {
  try {
    return createRequire(import.meta.url)(id) as Modules[Id];
  } catch (cause) {
    throw packageError(id.replace(/^([^@/]+)\/.*/, '$1'), cause);
  }
}
