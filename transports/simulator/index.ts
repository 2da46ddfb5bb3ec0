/**
 * A simulated module for tests and demos. It runs on any RxJS scheduler, in Node or in a browser.
 *
 * @module r301t/simulator
 */
export { createSimulator } from './create-simulator.js';
export type { FaultDirection, FaultKind, FaultPacket, Faults, InjectOptions, RandomFaults } from './faults/fault.js';
export type { ConnectOptions } from './line/transport.js';
export type { CaptureEntry, CommandEntry, DeleteEntry, FaultEntry, LogEntry, SlotContent, StoreEntry } from './log.js';
export type { OptionalCommand, SimulatorModel } from './model.js';
export type { SimulatorLight } from './module/commands/light.js';
export type { ModuleSettings } from './module/settings.js';
export type { SimulatorModelName } from './named-models.js';
export type { SimulatorOptions } from './options.js';
export type { FollowOptions, Person, PressOptions } from './person.js';
export { simulatedSerialPort, type SimulatedSerialPort } from './ports/serial-port.js';
export { simulatedUsbDevice, type SimulatedUsbDevice, type SimulatedUsbOptions } from './ports/usb-device.js';
export type { Simulator, SimulatorSettings } from './simulator.js';
export type { SimulatorTiming, TimedCommand } from './timing.js';
