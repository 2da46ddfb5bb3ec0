// A follower's word that it has saved a manifest. Only someone with a site key can give it, and only for that door.

import { createHmac } from 'node:crypto';
import type { Keys } from './keys.js';

export interface Receipt {
  readonly digest: string;
  /** Whether the door has every template too. */
  readonly whole: boolean;
}

export function receiptOf({ secret }: Keys, door: string, { digest, whole }: Receipt): string {
  const claim = `${digest}.${whole ? 'whole' : 'part'}`;
  return `${claim}.${createHmac('sha256', secret).update(`receipt ${door} ${claim}`).digest('base64url').slice(0, 22)}`;
}

export function readReceipt(keys: Keys, door: string, text: string): Receipt | undefined {
  const [digest = '', extent] = text.split('.');
  const receipt = { digest, whole: extent === 'whole' };
  return receiptOf(keys, door, receipt) === text ? receipt : undefined;
}
