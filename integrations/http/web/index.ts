// The door's page, and its API behind a login.

export { webAdapter } from './adapter.js';
