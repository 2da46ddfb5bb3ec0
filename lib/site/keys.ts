import { createPrivateKey, createPublicKey, randomBytes, type KeyObject } from 'node:crypto';
import { invalid } from '../door/options.js';

/** The two keys of a site. Keep both secret: either decrypts the templates. */
export interface SiteKeys {
  /** For the leader alone. It signs. */
  readonly leaderKey: string;
  /** For every follower. */
  readonly followerKey: string;
}

/** @internal Left out of the declarations, which would otherwise need Node's. */
export interface Keys {
  readonly secret: Buffer;
  readonly publicKey: KeyObject;
  /** Only the leader's. */
  readonly privateKey?: KeyObject;
}

/** A key is its kind, version 1, and in Base64 an Ed25519 key followed by an AES-256 key. */
const KEY = /^r301t-(leader|follower)-1-([\w-]{86})$/;
const HALF = 32;
/** What DER puts ahead of a raw Ed25519 key, by RFC 8410. */
const PRIVATE_DER = Buffer.from('302e020100300506032b657004220420', 'hex');
const PUBLIC_DER = Buffer.from('302a300506032b6570032100', 'hex');

/** Makes the keys for a new site, from the system's secure generator. */
export function createSiteKeys(): SiteKeys {
  const leaderKey = `r301t-leader-1-${randomBytes(2 * HALF).toString('base64url')}`;
  const { publicKey, secret } = parseKey(leaderKey, 'lead');
  const raw = publicKey.export({ format: 'der', type: 'spki' }).subarray(PUBLIC_DER.length);
  return { leaderKey, followerKey: `r301t-follower-1-${Buffer.concat([raw, secret]).toString('base64url')}` };
}

/** @internal */
export function parseKey(text: string | undefined, role: 'lead' | 'follow'): Keys {
  const [, kind, digits] = KEY.exec(text?.trim() ?? '') ?? [];
  const wanted = role === 'lead' ? 'leader' : 'follower';
  const hint = `Give the ${wanted} key from \`r301t site-key\` as \`siteKey\`.`;
  if (digits === undefined) throw invalid(text ? 'The site key is not valid.' : 'There is no site key.', hint);
  if (kind !== wanted) throw invalid(`This is the site's ${kind ?? ''} key, and not its ${wanted} key.`, hint);

  const bytes = Buffer.from(digits, 'base64url');
  const [key, secret] = [bytes.subarray(0, HALF), bytes.subarray(HALF)];
  if (role === 'follow')
    return {
      secret,
      publicKey: createPublicKey({ key: Buffer.concat([PUBLIC_DER, key]), format: 'der', type: 'spki' }),
    };
  const privateKey = createPrivateKey({ key: Buffer.concat([PRIVATE_DER, key]), format: 'der', type: 'pkcs8' });
  return { secret, privateKey, publicKey: createPublicKey(privateKey) };
}
