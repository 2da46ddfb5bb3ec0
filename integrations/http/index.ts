// A door's requests, state and events over HTTP. It is part of the command line, and no entry point of the package.

export { socketAdapter } from './socket.js';
