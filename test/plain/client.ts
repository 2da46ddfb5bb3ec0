import { from, type VirtualTimeScheduler } from 'rxjs';
import type { Connection } from '../../lib/link/transport.js';
import type { Simulator } from '../../transports/simulator/index.js';

const word = (value: number) => [value >> 8, value & 0xff];

export class Refusal extends Error {}

/** The manual's recipes and nothing more. It shares no code with the SDK, and throws at the first refusal. */
export function plainClient(sim: Simulator, scheduler: VirtualTimeScheduler, capacity: number, presses: number) {
  let port: Connection;
  let heard: number[] = [];
  from(sim.transport.open()).subscribe((opened) => (port = opened).bytes$.subscribe((bytes) => heard.push(...bytes)));

  /** Sends a packet, and returns the payloads that come back. */
  const send = (type: number, payload: Iterable<number>) => {
    const body = [type, ...word([...payload].length + 2), ...payload];
    heard = [];
    port.write(Uint8Array.of(0xef, 0x01, 0xff, 0xff, 0xff, 0xff, ...body, ...word(body.reduce((a, b) => a + b))));
    scheduler.flush();
    const payloads: number[][] = [];
    while (heard.length > 0) payloads.push(heard.splice(0, 9 + heard[7] * 256 + heard[8]).slice(9, -2));
    return payloads;
  };
  const ask = (command: number[], miss?: number) => {
    const [[code, ...results] = [], ...data] = send(0x01, command);
    if (code !== 0 && (miss === undefined || code !== miss)) throw new Refusal(`Command ${command[0]} got ${code}.`);
    return { ok: code === 0, results, data: data.flat() };
  };
  const scan = (finger: string, buffer: number) => {
    sim.person.press(finger);
    ask([0x01]);
    sim.person.lift();
    ask([0x02, buffer]);
  };
  const download = (data: Uint8Array) => {
    ask([0x09, 2]);
    for (let at = 0; at < data.length; at += 128) send(at + 128 < data.length ? 0x02 : 0x08, data.slice(at, at + 128));
  };
  const load = (slot: number) => ask([0x07, 2, ...word(slot)], 0x0c).ok;
  const store = (slot: number) => (ask([0x06, 2, ...word(slot)]), slot);
  const match = (finger: string) => (scan(finger, 1), ask([0x03], 0x08).ok);
  const read = (slot: number) => (load(slot) ? Uint8Array.from(ask([0x08, 2]).data) : undefined);
  const list = () => [...Array(capacity).keys()].filter(load);

  return {
    enroll(finger: string, slot: number) {
      for (let press = 1; press <= presses; press++) scan(finger, press);
      ask([0x05]);
      return store(slot);
    },
    identify(finger: string) {
      scan(finger, 1);
      const { ok, results } = ask([0x04, 1, 0, 0, ...word(capacity)], 0x09);
      return ok ? results[0] * 256 + results[1] : undefined;
    },
    verify: (finger: string, slot: number) => load(slot) && match(finger),
    verifyTemplate: (finger: string, data: Uint8Array) => (download(data), match(finger)),
    write: (data: Uint8Array, slot: number) => (download(data), store(slot)),
    read,
    list,
    backup: () => list().map((slot) => [slot, read(slot)]),
    remove: (slot: number) => void ask([0x0c, ...word(slot), 0, 1]),
    clear: () => void ask([0x0d]),
  };
}

export type Client = ReturnType<typeof plainClient>;
