import { isMainThread } from 'node:worker_threads';
import { SerialPort } from 'serialport';
import { messageOf, SensorError } from '../../lib/protocol/error.js';
import { Unavailable } from '../../lib/protocol/unavailable.js';
import { refusedRate } from '../common/speed.js';
import { interference } from './interference.js';

/** The binding under `serialport`'s stream. The stream would add only a second buffer and a second life cycle. */
export type Port = Awaited<ReturnType<typeof SerialPort.binding.open>>;

/** A UART reads bytes from a peer whose speed is off by up to about this much. */
const SPEED_TOLERANCE = 0.05;

export async function openPort(path: string, baudRate: number): Promise<Port> {
  // The binding calls Node's event loop directly, which crashes these two. Listing the ports does not.
  const runtime = ['Bun', 'Deno'].find((name) => name.toLowerCase() in process.versions);
  if (runtime !== undefined) {
    throw new Unavailable(`${path} cannot be opened in ${runtime}.`, {
      hint: 'The serialport package works only in Node. Use Node, or reach the module through a serial bridge with tcp://.',
    });
  }
  // On every system the binding calls back on the main thread's event loop, and from a worker that aborts the process.
  if (!isMainThread) {
    throw new Unavailable(`${path} cannot be opened in a worker thread.`, {
      hint: 'The serialport package works only on the main thread. Use the sensor there, or in a child process.',
    });
  }
  try {
    return await SerialPort.binding.open({ path, baudRate });
  } catch (error) {
    throw whyNotOpen(path, baudRate, error);
  }
}

/** Linux's drivers seldom refuse a rate. They take another, which only reading it back shows. macOS cannot read it. */
export async function setSpeed(port: Port, baudRate: number): Promise<void> {
  await port.update({ baudRate });
  const { baudRate: actual } = await port.getBaudRate().catch(() => ({ baudRate }));
  if (actual > 0 && Math.abs(actual - baudRate) > baudRate * SPEED_TOLERANCE) {
    throw new Error(`the driver chose ${actual} baud`);
  }
}

/** The binding reports the system's message and no code. */
function whyNotOpen(path: string, baudRate: number, cause: unknown): SensorError {
  const reason = messageOf(cause).replace(path, '');
  if (/no such (file|device)|not found|does not exist|not a directory/i.test(reason)) {
    return new SensorError('port-not-found', `There is no serial port at ${path}.`, { cause });
  }
  // "Access denied" is how Windows says that a port is taken.
  if (/lock|busy|access (is )?denied/i.test(reason)) {
    return new SensorError('port-busy', `${path} is already in use.`, {
      cause,
      hint:
        interference(path) ??
        'Close the program or the other sensor that has it open. On Linux, `fuser -v` with the path names it.',
    });
  }
  if (/permission denied|not permitted/i.test(reason)) {
    return new SensorError('permission-denied', `You are not allowed to open ${path}.`, {
      cause,
      hint: 'Join the group that owns the port (`sudo usermod -aG dialout $USER`; `uucp` on Arch), then log in again.',
    });
  }
  if (/inappropriate ioctl|is a directory/i.test(reason)) {
    return new SensorError('port-not-found', `${path} is not a serial port.`, {
      cause,
      transient: false,
      hint: 'A serial port has a name like /dev/ttyUSB0 or COM3. `r301t ports` lists them.',
    });
  }
  if (/invalid argument.*(baud rate|IOSSIOSPEED)|SetCommState.*parameter is incorrect/i.test(reason)) {
    return refusedRate(path, baudRate, cause);
  }
  return new SensorError('port-not-found', `Could not open ${path} (${messageOf(cause)}).`, { cause });
}
