/**
 * Records a session without its secrets, replays it, and reads it. It runs in Node and in a browser.
 *
 * @module r301t/recording
 */
export type { Recording } from './read.js';
export { record } from './record.js';
export { replay, type ReplayOptions } from './replay.js';
