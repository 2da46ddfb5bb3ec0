/**
 * One door: a sensor and a store in, and events, state and requests out. It runs in Node and in a browser.
 *
 * @module r301t/door
 */

export type { Change } from './changes.js';
export { connectDoor, type ConnectOptions, type RemoteDoor } from './connect.js';
export { door$, type Adapter, type Door, type Offer } from './door.js';
export type { DoorEvent, DoorVerdict, Happening, LockOutcome, Problem, Serving, Stamp } from './events.js';
export { RequestError } from './failure.js';
export type { Health } from './health.js';
export { keepRunning } from './keep-running.js';
export type { Requests } from './methods.js';
export type { DoorOptions, Opening } from './options.js';
export type { Carrier, RequestContext } from './row.js';
export { forgetDoor$, listDoors$, type DoorForgotten, type Doors, type Pending } from './site.js';
export type { DoorState } from './state.js';
