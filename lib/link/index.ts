// Commands in, trustworthy replies out. Nothing else in this folder is imported from outside, except the Transport type.

export { createSensor, type DisposableSensor, type Sensor } from './sensor.js';
export type { SensorState } from './link.js';
export type { SensorOptions, Timeouts } from './options.js';
export type { TraceEvent } from './line/trace.js';
export type { Connection, Transport } from './transport.js';

// Take a turn, and limit what happens in it.
export { job$, turnOf } from './sensor.js';
export type { Turn } from './turns/turn.js';
export { addCleanUp, beforeClosing$, critical$ } from './turns/finish.js';
export { watch$ } from './turns/watch.js';
export { callback$ } from './turns/callback.js';
export { TRIES } from './limits.js';
export { andThen, onError, tryUpTo$ } from './operators.js';

// Run a command.
export { ask$, execute$, isConfirmed$, provePairing$, run$ } from './commands/ask.js';
export { askOptional$, cannot, orElse, isLack } from './commands/optional.js';
export { Lack } from './session/support.js';
export { changeSetting$ } from './commands/change-setting.js';
export { downloadImage$, downloadTemplate$ } from './commands/download.js';

// Keep a finger in the module's buffers.
export { extractFeatures$, keepsMerged$, mergePresses$ } from './commands/features.js';
export { claimCapture, forgetCapture, noteCapture, spareBuffer } from './commands/captures.js';

// Learn what the module is.
export type { Counts } from './line/counters.js';
export { DEAF, onlyAnnounced } from './session/no-contact.js';
export { module$, type Module } from './session/module.js';
export { assumeModel, frames$, packetPauseOf } from './session/study.js';
export { testLine$, type LineTest } from './session/line-test.js';
