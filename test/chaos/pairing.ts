import { NOTEPAD_PAGES, PAGE_BYTES } from '../../lib/protocol/notepad.js';
import { formatSecret, PAIRING_KEY_BYTES, pairingOf } from '../../lib/protocol/pairing.js';
import { createSimulator, type SimulatorOptions } from '../../transports/simulator/index.js';
import type { Random } from '../../transports/simulator/random.js';
import type { World } from './jobs/job.js';

const PAGE = NOTEPAD_PAGES - 1;
export const PAIRING_AT = PAGE * PAGE_BYTES;

/** A module as `pair$` leaves it, but with a key from the seed. */
export function pairedModule(options: SimulatorOptions, random: Random) {
  const pairing = pairingOf(PAGE, random.bytes(PAIRING_KEY_BYTES));
  const notepad = Buffer.concat([Buffer.alloc(PAIRING_AT), pairing.record]).toString('hex');
  const flash = JSON.stringify({ ...JSON.parse(createSimulator({ ...options, enrolled: [] }).saveFlash()), notepad });
  return { sim: createSimulator({ ...options, flash }), secret: formatSecret(pairing) };
}

/** The notepad as a user may see it, with zeros for the secret. */
export function readable({ scenario }: World, notepad: Uint8Array): Uint8Array {
  return scenario.paired ? notepad.slice().fill(0, PAIRING_AT) : notepad;
}
