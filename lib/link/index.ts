// Commands in, trustworthy replies out. Nothing else in this folder is imported from outside, except the Transport type.

export { createSensor, type DisposableSensor, type Sensor } from './sensor.js';
export type { SensorState } from './link.js';
export type { SensorOptions, Timeouts } from './options.js';
export type { TraceEvent } from './trace.js';
export type { Connection, Transport } from './transport.js';

// Take a turn, and say that work must finish.
export { turnOf } from './sensor.js';
export type { Turn } from './turn.js';
export { watch$ } from './watch.js';

// Run a command.
export { ask$, execute$, run$ } from './ask.js';
export { askOptional$, cannot, isLack } from './optional.js';
export { Lack } from './support.js';
export { readConsistently$, writeUnchecked$ } from './batch.js';
export { changeSetting$ } from './change-setting.js';
export { downloadImage$, downloadTemplate$ } from './download.js';

// Learn what the module is.
export { mayBeSwapped, module$, type Module } from './module.js';
export { testLine$, type LineTest } from './line-test.js';
