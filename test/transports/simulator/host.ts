import { expect } from 'chai';
import { from, VirtualTimeScheduler } from 'rxjs';
import type { Connection } from '../../../lib/link/transport.js';
import { SensorError } from '../../../lib/protocol/error.js';
import { frameStep, isPacket, NO_FRAMING } from '../../../lib/protocol/framing.js';
import { dataPackets, encodePacket } from '../../../lib/protocol/packet.js';
import {
  createSimulator,
  type ConnectOptions,
  type LogEntry,
  type SimulatorOptions,
} from '../../../transports/simulator/index.js';

export const bytes = (hex: string) => new Uint8Array(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
export const hex = (data: Uint8Array) => Buffer.from(data).toString('hex');
export const command = (payload: string, address = 0xffffffff) =>
  encodePacket({ type: 'command', address, payload: bytes(payload) });

/** Search with the first buffer over all 1700 slots. */
export const SEARCH = '04 01 0000 06a4';

/** A simulator on virtual time with one port open, and a host that speaks in hex. */
export function hostOf(options: SimulatorOptions = {}, wiring?: ConnectOptions) {
  const scheduler = new VirtualTimeScheduler();
  const sim = createSimulator({ scheduler, ...options });
  const transport = wiring ? sim.connect(wiring) : sim.transport;
  const log: LogEntry[] = [];
  sim.log$.subscribe((entry) => log.push(entry));

  const host = {
    sim,
    scheduler,
    transport,
    log,
    chunks: [] as { at: number; bytes: Uint8Array }[],
    errors: [] as SensorError[],
    connection: undefined as unknown as Connection,
    open() {
      from(transport.open()).subscribe({
        next: (connection) => {
          host.connection = connection;
          connection.bytes$.subscribe({
            next: (bytes) => host.chunks.push({ at: scheduler.now(), bytes }),
            error: (error) => host.errors.push(error),
          });
        },
        error: (error) => host.errors.push(error),
      });
    },
    wait(ms: number) {
      scheduler.maxFrames = scheduler.now() + ms;
      scheduler.schedule(() => undefined, ms);
      scheduler.flush();
      scheduler.maxFrames = Infinity;
    },
    /** Writes, lets everything happen, and returns all that was heard. */
    exchange(...packets: Uint8Array[]) {
      host.chunks = [];
      for (const packet of packets) host.connection.write(packet);
      scheduler.flush();
      return new Uint8Array(Buffer.concat(host.chunks.map(({ bytes }) => bytes)));
    },
    packets(payload: string, address?: number) {
      const heard = host.exchange(command(payload, address));
      return frameStep(NO_FRAMING, heard).frames.filter(isPacket);
    },
    /** The payloads that answer a command, joined by spaces. Silence is an empty string. */
    ask: (payload: string, address?: number) =>
      host
        .packets(payload, address)
        .map((packet) => hex(packet.payload))
        .join(' '),
    upload: (payload: string) =>
      new Uint8Array(
        Buffer.concat(
          host
            .packets(payload)
            .slice(1)
            .map((packet) => packet.payload),
        ),
      ),
    download(payload: string, data: Uint8Array) {
      expect(host.ask(payload)).to.equal('00');
      expect(host.exchange(...dataPackets(0xffffffff, data, sim.settings.packetSize).map(encodePacket))).to.have.length(
        0,
      );
    },
    /** Presses a finger and fills a feature buffer from it. */
    scan(name: string, buffer = '01') {
      sim.person.press(name);
      expect([host.ask('01'), host.ask(`02 ${buffer}`)]).to.eql(['00', '00']);
    },
    /** Milliseconds from a command to the last byte of its answer. */
    time(payload: string) {
      const start = scheduler.now();
      host.ask(payload);
      return host.chunks.at(-1)!.at - start;
    },
    restart() {
      sim.restart();
      host.wait(250);
    },
  };
  host.open();
  return host;
}

export function expectError(action: () => unknown, code: string, message: string) {
  expect(action).to.throw(SensorError, message).with.property('code', code);
}
