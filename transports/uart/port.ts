import { SerialPort } from 'serialport';
import { messageOf, SensorError } from '../../lib/protocol/error.js';

/** The binding under `serialport`'s stream. The stream would add only a second buffer and a second life cycle. */
export type Port = Awaited<ReturnType<typeof SerialPort.binding.open>>;

export async function openPort(path: string, baudRate: number): Promise<Port> {
  try {
    return await SerialPort.binding.open({ path, baudRate });
  } catch (error) {
    throw whyNotOpen(path, error);
  }
}

/** The binding reports the system's message and no code. */
function whyNotOpen(path: string, cause: unknown): SensorError {
  const reason = messageOf(cause).replace(path, '');
  if (/no such (file|device)|not found|does not exist|not a directory/i.test(reason)) {
    return new SensorError('port-not-found', `There is no serial port at ${path}.`, { cause });
  }
  // "Access denied" is how Windows says that a port is taken.
  if (/lock|busy|access (is )?denied/i.test(reason)) {
    return new SensorError('port-busy', `${path} is already in use.`, {
      cause,
      hint: 'Close the program or the other sensor that has it open. On Linux, `fuser -v` with the path names it.',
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
  return new SensorError('port-not-found', `Could not open ${path} (${messageOf(cause)}).`, { cause });
}
