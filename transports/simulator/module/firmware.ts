import type { Frame } from '../../../lib/protocol/framing.js';
import type { Packet } from '../../../lib/protocol/packet.js';
import type { Clock, Timeline } from '../line/clock.js';
import type { LogEntry } from '../log.js';
import type { SimulatorModel } from '../model.js';
import type { Glass } from '../person.js';
import type { Random } from '../random.js';
import { TICK, type TimedCommand } from '../timing.js';
import { answer, ascii, plain, type Output } from './answer.js';
import { Code, type Outcome } from './commands/command.js';
import type { SimulatorLight } from './commands/light.js';
import { execute, findCommand } from './execute.js';
import type { Flash } from './flash.js';
import { Ram } from './ram.js';

/** A port, as the module sees it. */
export interface Outlet {
  readonly imageDepth: 4 | 8;
  /** Sends outputs back to back from the time `at`, and tells when the last one starts. */
  transmit(outputs: readonly Output[], at: number, baudRate: number, opcode?: number): number;
}

/** Something that reached the module. */
export interface Arrival {
  readonly frame: Frame;
  readonly port: Outlet;
  /** When its last byte came. */
  readonly at: number;
  /** For how long the line was quiet before it. */
  readonly quiet: number;
  /** The code with which a fault has the module refuse it. */
  readonly refusal?: number;
}

export interface Hardware {
  readonly model: SimulatorModel;
  readonly flash: Flash;
  readonly glass: Glass;
  readonly clock: Clock;
  readonly random: Random;
  readonly timeOf: (command: TimedCommand) => number;
  readonly log: (entry: LogEntry) => void;
}

const BOOT_MS = 250;
const READY_BYTES_MS = 50;
const QUEUE_LENGTH = 8;
/** WriteNotepad's. Anything longer that arrives damaged was data, which is never answered. */
const LONGEST_COMMAND = 34;

/** Decides what the module hears and when it answers. A command takes effect as it arrives. */
export class Firmware {
  readonly #hardware: Hardware;
  readonly #backlog: Timeline;
  #ram: Ram;
  #waiting: Arrival[] = [];
  #deafUntil = -Infinity;
  #busyUntil = -Infinity;

  constructor(hardware: Hardware) {
    this.#hardware = hardware;
    this.#backlog = hardware.clock.timeline();
    this.#ram = new Ram(hardware.model, hardware.flash.settings.baudRate);
  }

  get baudRate(): number {
    return this.#ram.baudRate;
  }

  get light(): SimulatorLight {
    return this.#ram.light;
  }

  halt(): void {
    this.#ram = new Ram(this.#hardware.model, this.#hardware.flash.settings.baudRate);
    this.#waiting = [];
    this.#backlog.clear();
    this.#busyUntil = -Infinity;
    this.#deafUntil = Infinity;
  }

  boot(serial: Outlet): void {
    const { clock, model } = this.#hardware;
    this.#deafUntil = clock.now() + BOOT_MS;
    serial.transmit([plain(Uint8Array.from(model.powerOnBytes))], clock.now() + READY_BYTES_MS, this.baudRate);
  }

  receive(arrival: Arrival): void {
    const { frame, port, at } = arrival;
    const { model, flash } = this.#hardware;
    const { address, usbPort, serialPort } = flash.settings;
    if (at < this.#deafUntil || !(port.imageDepth === 8 ? usbPort : serialPort)) return;

    if (frame.address !== address) {
      if (frame.type === 'command' && model.answersWrongAddress) this.#refuse(Code.wrongAddress, arrival);
    } else if (frame.type === 'damaged') {
      if (this.#ram.download) this.#ram.download.spoil();
      else if (frame.size <= LONGEST_COMMAND) this.#refuse(Code.packetError, arrival);
    } else if (frame.type === 'data' || frame.type === 'end') {
      this.#takeData(frame, arrival);
    } else if (frame.type === 'command') {
      if (at >= this.#busyUntil) this.#run(frame, arrival);
      else if (model.whileBusy === 'queue') this.#hold(arrival);
    }
  }

  #takeData(packet: Packet, { quiet }: Arrival): void {
    const ram = this.#ram;
    if (ram.download === undefined) return;
    if (ram.download.started && quiet < this.#hardware.model.dataPacketPause) ram.download.spoil();
    ram.download.take(packet);
    if (packet.type !== 'end') return;
    ram.download = undefined;
    ram.downloaded = true;
    ram.scanned = false;
  }

  #hold(arrival: Arrival): void {
    if (this.#waiting.length === QUEUE_LENGTH) return;
    if (this.#waiting.push(arrival) > 1) return;
    this.#backlog.at(this.#busyUntil, (at) => {
      for (const waiting of this.#waiting.splice(0)) this.receive({ ...waiting, at });
    });
  }

  #refuse(code: number, { port, at }: Arrival): void {
    if (at >= this.#busyUntil) port.transmit(this.#outputs({ code }, port), at + TICK, this.baudRate);
  }

  #run({ payload }: Packet, { port, at, refusal }: Arrival): void {
    const { model, flash, glass, random, timeOf, log } = this.#hardware;
    const ram = this.#ram;
    const [opcode = 0] = payload;
    const parameters = payload.subarray(1);
    // The reply to a change of baud rate still goes out at the old one.
    const { baudRate } = ram;
    if (ram.downloaded && model.strayAfterDownload)
      port.transmit(this.#outputs({ code: Code.packetError }, port), at, baudRate);
    ram.download = undefined;
    ram.downloaded = false;

    const command = findCommand(opcode, model);
    const context = {
      model,
      flash,
      ram,
      random,
      press: glass.press(),
      sunlit: glass.sunlit,
      imageDepth: port.imageDepth,
      at,
    };
    const outcome = refusal === undefined ? execute(command, parameters, context) : { code: refusal };
    const moduleTime = outcome?.timedAs ? timeOf(outcome.timedAs) : TICK;
    if (outcome) this.#busyUntil = port.transmit(this.#outputs(outcome, port), at + moduleTime, baudRate, opcode);
    if (outcome?.deafFor) this.#deafUntil = this.#busyUntil + outcome.deafFor;

    // Last, so that a listener who cuts the power finds the module in a settled state.
    log({ type: 'command', at, opcode, name: command?.name, parameters, confirmation: outcome?.code, moduleTime });
    outcome?.log?.forEach(log);
  }

  #outputs(outcome: Outcome, { imageDepth }: Outlet): Output[] {
    const { model, flash } = this.#hardware;
    const packets = answer(outcome, flash.settings, model);
    if (model.debugText === '' || imageDepth === 8) return packets;
    return packets.flatMap((packet) => [plain(ascii(model.debugText)), packet]);
  }
}
