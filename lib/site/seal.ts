// An encrypted message is the version, a nonce, and deflated content under AES-256-GCM with its tag. A sealed one adds an
// Ed25519 signature of the topic and all of that. So neither can be read, changed, or moved to another topic, and only the
// leader can seal.

import { createCipheriv, createDecipheriv, randomBytes, sign, verify } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Keys } from './keys.js';

const VERSION = 1;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const SIGNATURE_BYTES = 64;
const MAX_CONTENT_BYTES = 2 ** 26;

export function seal(keys: Keys, topic: string, content: Uint8Array): Buffer {
  if (!keys.privateKey) throw new Error('Only the leader can sign.');
  const body = encrypt(keys, '', content);
  return Buffer.concat([body, sign(null, signed(topic, body), keys.privateKey)]);
}

/** The content, if the site's leader sealed this message for this topic. */
export function unseal(keys: Keys, topic: string, message: Buffer): Buffer | undefined {
  const [body, signature] = [message.subarray(0, -SIGNATURE_BYTES), message.subarray(-SIGNATURE_BYTES)];
  const isSigned = body[0] === VERSION && verify(null, signed(topic, body), keys.publicKey, signature);
  return isSigned ? decrypt(keys, '', body, MAX_CONTENT_BYTES) : undefined;
}

/** The tag covers `topic`, which a sealed message leaves to its signature. */
export function encrypt({ secret }: Keys, topic: string, content: Uint8Array): Buffer {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv('aes-256-gcm', secret, nonce).setAAD(Buffer.from(topic));
  return Buffer.concat([
    Buffer.of(VERSION),
    nonce,
    cipher.update(deflateRawSync(content)),
    cipher.final(),
    cipher.getAuthTag(),
  ]);
}

export function decrypt({ secret }: Keys, topic: string, body: Buffer, maxOutputLength: number): Buffer | undefined {
  if (body[0] !== VERSION) return undefined;
  try {
    const nonce = body.subarray(1, 1 + NONCE_BYTES);
    const decipher = createDecipheriv('aes-256-gcm', secret, nonce, { authTagLength: TAG_BYTES });
    decipher.setAAD(Buffer.from(topic)).setAuthTag(body.subarray(-TAG_BYTES));
    const deflated = Buffer.concat([decipher.update(body.subarray(1 + NONCE_BYTES, -TAG_BYTES)), decipher.final()]);
    return inflateRawSync(deflated, { maxOutputLength });
  } catch {
    // It is forged, too large, or for another key.
    return undefined;
  }
}

/** A topic cannot hold a zero byte. */
function signed(topic: string, body: Buffer): Buffer {
  return Buffer.concat([Buffer.from(`${topic}\0`), body]);
}
