import { exchangeStep, type Open } from './exchange-step.js';
import type { Exchange } from './exchange.js';
import type { Entry } from './format.js';
import { NO_BYTES, trafficStep, type Damage, type PortEntry, type Seen } from './traffic.js';

export type Decoded = Exchange | PortEntry;
export type Input = Entry | Seen | Damage | 'end';

/** Joins the two steps, from bytes to packets and from packets to exchanges. Each call gives what its input has finished. */
export function decoder(): (input: Input) => Decoded[] {
  let unframed = NO_BYTES;
  let open: Open;
  return (input) => {
    const decoded: Decoded[] = [];
    const pair = (next: Parameters<typeof exchangeStep>[1]): void => {
      const [still, over] = exchangeStep(open, next);
      open = still;
      decoded.push(...over);
    };
    if (isEntry(input)) {
      const [rest, traffic] = trafficStep(unframed, input);
      unframed = rest;
      traffic.forEach(pair);
    }
    if (input === 'end' || !isEntry(input)) pair(input);
    return decoded;
  };
}

function isEntry(input: Input): input is Entry | 'end' {
  return input === 'end' || !['command', 'reply', 'data', 'end', 'damage'].includes(input.type);
}
