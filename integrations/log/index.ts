/**
 * A door's log, in SQLite. It needs Node and the optional dependency `libsql`.
 *
 * @module r301t/log
 */

export { logAdapter, type LogOptions } from './adapter.js';
