// A door's log, in SQLite. It is part of the command line, and no entry point of the package.

export { logAdapter } from './adapter.js';
export { CSV_HEADER, csvOf } from './csv.js';
export type { Entry } from '../../lib/door/for-adapters.js';
export { openReader, type Page, type Query } from './read.js';
