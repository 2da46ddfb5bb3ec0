/**
 * The sensor as an Angular provider, and flows as signals. It needs Angular 20 or later, with or without zone.js.
 *
 * @module r301t/angular
 */

export type { FlowStatus } from '../../lib/index.js';
export { injectFlow, type FlowRef } from './inject-flow.js';
export { injectSensor, injectSensorState } from './inject-sensor.js';
export { provideSensor } from './provide-sensor.js';
