/**
 * A door's page, and its HTTP API behind a password. It needs Node.
 *
 * @module r301t/http
 */

export { httpAdapter, type HttpOptions } from './web/adapter.js';
