import type { Observable } from 'rxjs';
import type { Transport } from '../../lib/link/transport.js';
import type { Faults } from './faults/fault.js';
import type { ConnectOptions } from './line/transport.js';
import type { LogEntry } from './log.js';
import type { SimulatorLight } from './module/commands/light.js';
import type { ModuleSettings } from './module/settings.js';
import type { Person } from './person.js';

/** The settings in force, and those in flash. */
export interface SimulatorSettings extends ModuleSettings {
  /** What will be in force after a restart. Only the baud rate can differ. */
  readonly stored: ModuleSettings;
}

/** A module that speaks real bytes, the cable to it, and a person to press fingers on it. */
export interface Simulator {
  /** The serial port, opened at 57600 baud. */
  readonly transport: Transport;
  /** Another way to reach the module. Each of its two ports can be open only once at a time. */
  connect(options?: ConnectOptions): Transport;
  /** Presses and lifts fingers. */
  readonly person: Person;
  /** The level of the Touch pin: at once, then at each change. */
  readonly touch$: Observable<boolean>;
  /** Makes trouble on the line. */
  readonly faults: Faults;
  /** What really happens, from the time of subscribing. It never ends. */
  readonly log$: Observable<LogEntry>;
  /** The stored templates at this moment, by ascending slot. Do not write to them. */
  readonly library: ReadonlyMap<number, Uint8Array>;
  /** The settings at this moment. */
  readonly settings: SimulatorSettings;
  /** A copy of the notepad's 512 bytes. */
  readonly notepad: Uint8Array;
  /** What the light shows at this moment. It is off after a restart, and on a model that has none. */
  readonly light: SimulatorLight;
  /** While the sun shines, GenImg on an empty glass takes an image with no features. Presses still read. */
  sunlight(on: boolean): void;
  /** Puts `template(name)` in a slot, without a command. */
  enroll(slot: number, name: string): void;
  /** A template of a finger. It is the same on every simulator of the same model. */
  template(name: string): Uint8Array;
  /** Whose finger a slot's template came from, even by way of a backup or another simulator. */
  whoIs(slot: number): string | undefined;
  /** Makes a used slot unreadable until it is stored or deleted. It still counts as used, and LoadChar answers `0C`. */
  damage(slot: number): void;
  /** The templates, the notepad and the settings as JSON, for the `flash` option. */
  saveFlash(): string;
  /** Turns the power off and on. The buffers and the password state are lost, and it is deaf for 250 ms. */
  restart(): void;
  /** Cuts the power. Open connections stay open and hear nothing. */
  powerOff(): void;
  /** Brings the power back. */
  powerOn(): void;
  /** Pulls the cable, and with it the power. Open connections fail with `disconnected`. */
  unplug(): void;
  /** Plugs the cable in again. */
  plug(): void;
}
