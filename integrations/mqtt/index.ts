/**
 * A door on MQTT, with Home Assistant's discovery, and one roster for many doors. Connecting needs the optional
 * dependency `mqtt`.
 *
 * @module r301t/mqtt
 */

export type { DoorVerdict, Problem, Serving } from '../../lib/door/index.js';
export { createSiteKeys, type SiteKeys } from '../../lib/site/keys.js';
export { mqttAdapter } from './adapter.js';
export { MqttError, type MqttErrorCode } from './error.js';
export type { MqttOptions, ServeOptions } from './options.js';
export { serve$, type ServeEvent } from './serve.js';
