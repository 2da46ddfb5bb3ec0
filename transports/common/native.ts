import { machine } from 'node:os';
import { SensorError } from '../../lib/protocol/error.js';

/** Loading native code that is built for ARMv7 would kill the process on an older ARM, such as a Raspberry Pi Zero W. */
export function refuseOldArm(what: string, hint: string): void {
  if (/^armv[4-6]/.test(machine()))
    throw new SensorError('unsupported', `${what} needs ARMv7 or later, and this processor is ${machine()}.`, { hint });
}
