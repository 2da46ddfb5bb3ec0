// Serves the simulator as the function of a Linux USB gadget, through FunctionFS. It has a process of its own, since
// its reads block. Arguments: the mode and the FunctionFS folder.
import { readSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { setTimeout as pause } from 'node:timers/promises';
import { createSimulator, simulatedUsbDevice } from 'r301t/simulator';
import type { UsbControlSetup, UsbMode } from 'r301t/usb';
import type { Order } from './gadget.js';

const [mode, folder] = process.argv.slice(2) as [UsbMode, string];
const sim = createSimulator({ timing: 'instant', enrolled: ['ann'] });
const device = simulatedUsbDevice(sim, { mode, api: 'webusb' });
await device.open();
await device.claimInterface(0);

// The layouts are those of <linux/usb/functionfs.h>.
const words = (...values: number[]) => Buffer.from(Uint32Array.of(...values).buffer);
const HEAD = { descriptors: 3, strings: 2 };
const HAS = { fullSpeed: 1, highSpeed: 2, allRecipients: 64 };
const EVENT = { bytes: 12, typeAt: 8, setup: 4 };

function descriptors(packetSize: number): Buffer {
  const kind = mode === 'mass-storage' ? [0x08, 0x06, 0x50] : [0xff, 0x00, 0x00];
  const bulk = (address: number) => [7, 0x05, address, 0x02, packetSize % 256, packetSize >> 8, 0];
  return Buffer.from([9, 0x04, 0, 0, 2, ...kind, 0, ...bulk(0x81), ...bulk(0x02)]);
}

const control = await open(`${folder}/ep0`, 'r+');
const bothSpeeds = Buffer.concat([descriptors(64), descriptors(512)]);
const flags = HAS.fullSpeed | HAS.highSpeed | HAS.allRecipients;
await control.write(Buffer.concat([words(HEAD.descriptors, 20 + bothSpeeds.length, flags, 3, 3), bothSpeeds]));
await control.write(words(HEAD.strings, 16, 0, 0));
const toHost = await open(`${folder}/ep1`, 'r+');
const fromHost = await open(`${folder}/ep2`, 'r+');

async function read(file: FileHandle, length: number) {
  const { buffer, bytesRead } = await file.read(new Uint8Array(length), 0, length, null);
  return buffer.subarray(0, bytesRead);
}

/** FunctionFS stalls an endpoint that is used the wrong way round, and fails the call. */
const stallIn = (file: FileHandle) => read(file, 1).catch(() => {});

/**
 * What `control-bulk` mode has announced for writing. Another thread reads those bytes, and may hand them over only
 * after the next request has come. That request waits for them, but not for ever, since the host may have gone.
 */
const announced = { bytes: 0, isCommand: false, isDownload: false };
const DOWNLOADS = [0x09, 0x0b];
const OPCODE_AT = 9;

async function announce({ request, value }: UsbControlSetup) {
  for (let tries = 0; announced.bytes > 0 && tries < 100; tries++) await pause(5);
  announced.isCommand = request === 0;
  announced.bytes = announced.isCommand || announced.isDownload ? value : 0;
}

async function answerControl() {
  const event = Buffer.from(await read(control, EVENT.bytes));
  if (event[EVENT.typeAt] !== EVENT.setup) return;
  const setup: UsbControlSetup = {
    requestType: (['standard', 'class', 'vendor'] as const)[(event[0] >> 5) & 3],
    recipient: (['device', 'interface', 'endpoint', 'other'] as const)[event[0] & 3],
    request: event[1],
    value: event.readUInt16LE(2),
    index: event.readUInt16LE(4),
  };
  if (mode === 'control-bulk') await announce(setup);
  if (event[0] & 0x80) {
    const { data } = await device.controlTransferIn(setup, event.readUInt16LE(6));
    await (data ? control.write(data) : stallIn(control));
  } else {
    await device.controlTransferOut(setup, new Uint8Array());
    // A read of nothing acknowledges the request.
    readSync(control.fd, Buffer.alloc(1), 0, 1, null);
  }
}

async function passIn() {
  const { data } = await device.transferIn(1, 256 * 288);
  if (data) await toHost.write(data);
  else await device.clearHalt('in', 1).then(() => stallIn(toHost));
}

/** Every transfer that the host makes is short or a multiple of this, so no read waits for bytes that never come. */
async function passOut() {
  const bytes = await read(fromHost, 512);
  const { status } = await device.transferOut(2, bytes);
  announced.bytes -= bytes.length;
  if (announced.isCommand) announced.isDownload = DOWNLOADS.includes(bytes[OPCODE_AT]);
  if (status === 'stall') await device.clearHalt('out', 2);
}

/** Transfers fail while the cable is out. */
async function forever(step: () => Promise<void>) {
  for (;;) await step().catch(() => pause(50));
}

for (const step of [answerControl, passIn, passOut]) void forever(step);

process.on('message', async (order: Order) => {
  if (order.type === 'press') sim.person.press(order.finger);
  if (order.type === 'lift') sim.person.lift();
  if (order.type === 'stall') await stallIn(toHost);
  process.send?.([...sim.library.keys()].map((slot) => sim.whoIs(slot)));
});
process.send?.([]);
