/**
 * A door's page, and its HTTP API behind a password. It needs Node, and the optional dependencies `hono` and
 * `@hono/node-server`.
 *
 * @module r301t/http
 */

export { httpAdapter, type HttpOptions } from './web/adapter.js';
