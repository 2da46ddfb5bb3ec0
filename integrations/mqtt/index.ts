/**
 * A door on MQTT, with Home Assistant's discovery, and one roster for many doors. It is what `r301t serve` runs.
 *
 * @module r301t/mqtt
 */

export { MqttError, type MqttErrorCode } from './error.js';
export type { ServeOptions } from './options.js';
export { serve$, type DoorVerdict, type ServeEvent, type Serving } from './serve.js';
export { createSiteKeys, type SiteKeys } from './site/keys.js';
export type { Problem } from './status.js';
