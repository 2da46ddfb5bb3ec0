import { writeSync } from 'node:fs';
import type { Port } from './port.js';

/** A packet nearly always fits in the system's buffer, and then it need not wait for the binding's thread pool. */
export async function write(port: Port, bytes: Uint8Array): Promise<void> {
  const rest = bytes.subarray(writeAtOnce(port, bytes));
  if (rest.length > 0) await port.write(Buffer.from(rest));
}

function writeAtOnce(port: Port, bytes: Uint8Array): number {
  try {
    return 'poller' in port && port.fd !== null ? writeSync(port.fd, bytes) : 0;
  } catch {
    // The binding waits if the buffer is full, and meets any other failure again.
    return 0;
  }
}
