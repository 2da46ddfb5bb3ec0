import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { unpadded } from '../protocol/template.js';

const digests = new WeakMap<Uint8Array, string>();

/** The SHA-256 of a template in hex, leaving out the `00` and `FF` bytes at its end, with which modules pad. */
export function digestOf(template: Uint8Array): string {
  const known = digests.get(template);
  if (known) return known;
  const digest = bytesToHex(sha256(unpadded(template)));
  digests.set(template, digest);
  return digest;
}
