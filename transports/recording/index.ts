/**
 * Records a session without its secrets, replays it, and reads it. It runs in Node and in a browser.
 *
 * @module r301t/recording
 */
export type { Exchange } from './exchange.js';
export { exchanges } from './exchanges.js';
export type { Recording } from './read.js';
export { record } from './record.js';
export { replay, type ReplayOptions } from './replay.js';
