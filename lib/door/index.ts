/**
 * One door: a sensor and a store in, and events, state and requests out. It runs in Node and in a browser.
 *
 * @module r301t/door
 */

export type { Change } from './changes.js';
export { door$, type Adapter, type Door } from './door.js';
export type { DoorEvent, DoorVerdict, Happening, Problem, Serving, Stamp } from './events.js';
export type { DoorOptions, Opening } from './options.js';
export { RequestError } from './request-error.js';
export { forgetDoor$, listDoors$, type DoorForgotten, type Doors, type Pending } from './site.js';
export type { DoorState } from './status.js';
