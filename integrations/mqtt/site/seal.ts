// A sealed message is the version, a nonce, deflated content under AES-256-GCM with its tag, and an Ed25519 signature
// of the topic and all of that. So it cannot be read, changed, or moved to another topic.

import { createCipheriv, createDecipheriv, randomBytes, sign, verify } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Keys } from './keys.js';

const VERSION = 1;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const SIGNATURE_BYTES = 64;
const MAX_CONTENT_BYTES = 2 ** 26;

export function seal({ secret, privateKey }: Keys, topic: string, content: Uint8Array): Buffer {
  if (!privateKey) throw new Error('Only the leader can sign.');
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv('aes-256-gcm', secret, nonce);
  const body = Buffer.concat([
    Buffer.of(VERSION),
    nonce,
    cipher.update(deflateRawSync(content)),
    cipher.final(),
    cipher.getAuthTag(),
  ]);
  return Buffer.concat([body, sign(null, signed(topic, body), privateKey)]);
}

/** The content, if the site's leader sealed this message for this topic. */
export function unseal({ secret, publicKey }: Keys, topic: string, message: Buffer): Buffer | undefined {
  const [body, signature] = [message.subarray(0, -SIGNATURE_BYTES), message.subarray(-SIGNATURE_BYTES)];
  if (body[0] !== VERSION || !verify(null, signed(topic, body), publicKey, signature)) return undefined;
  try {
    const decipher = createDecipheriv('aes-256-gcm', secret, body.subarray(1, 1 + NONCE_BYTES));
    decipher.setAuthTag(body.subarray(-TAG_BYTES));
    const deflated = Buffer.concat([decipher.update(body.subarray(1 + NONCE_BYTES, -TAG_BYTES)), decipher.final()]);
    return inflateRawSync(deflated, { maxOutputLength: MAX_CONTENT_BYTES });
  } catch {
    // The key's second half is wrong.
    return undefined;
  }
}

/** A topic cannot hold a zero byte. */
function signed(topic: string, body: Buffer): Buffer {
  return Buffer.concat([Buffer.from(`${topic}\0`), body]);
}
