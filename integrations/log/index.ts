// A door's log, in SQLite. It is part of the command line, and no entry point of the package.

export { logAdapter } from './adapter.js';
export { describe, localTime, type Entry } from './entry.js';
export { openReader, type Page, type Query } from './read.js';
