import type { Effect } from './faults/effects.js';
import type { Clock, Timeline } from './line/clock.js';
import { Port, type PortParts } from './line/port.js';
import type { Firmware } from './module/firmware.js';

/** The module with its two ports, its power switch and its plug. It runs while it is both plugged in and on. */
export class Board {
  readonly serial: Port;
  readonly usb: Port;
  readonly #firmware: Firmware;
  readonly #clock: Clock;
  readonly #replug: Timeline;
  #plugged = true;
  #on = true;

  constructor(parts: Omit<PortParts, 'imageDepth' | 'suffer'>) {
    const suffer = (outage: NonNullable<Effect['outage']>): void => this.#suffer(outage);
    this.serial = new Port({ ...parts, suffer, imageDepth: 4 });
    this.usb = new Port({ ...parts, suffer, imageDepth: 8, paced: false });
    this.#firmware = parts.firmware;
    this.#clock = parts.clock;
    this.#replug = parts.clock.timeline();
  }

  get isPlugged(): boolean {
    return this.#plugged;
  }

  powerOff(): void {
    this.#on = false;
    this.#halt();
  }

  powerOn(): void {
    if (this.#on) return;
    this.#on = true;
    this.#boot();
  }

  restart(): void {
    this.powerOff();
    this.powerOn();
  }

  unplug(): void {
    this.#plugged = false;
    this.#replug.clear();
    this.#halt();
    this.serial.unplug();
    this.usb.unplug();
  }

  plug(): void {
    if (this.#plugged) return;
    this.#plugged = true;
    this.#replug.clear();
    this.#boot();
  }

  #halt(): void {
    this.#firmware.halt();
    this.serial.halt();
    this.usb.halt();
  }

  #boot(): void {
    if (this.#plugged && this.#on) this.#firmware.boot(this.serial);
  }

  #suffer(outage: NonNullable<Effect['outage']>): void {
    if (outage.kind === 'unplug') {
      this.unplug();
      this.#replug.at(this.#clock.now() + outage.ms, () => this.plug());
    } else if (this.#on) {
      this.restart();
    }
  }
}
