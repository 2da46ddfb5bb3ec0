import * as t from 'io-ts';
import { concatMap, defer, endWith, filter, type OperatorFunction } from 'rxjs';
import type { TraceEvent } from '../../lib/link/line/trace.js';
import { oneOf } from '../../lib/protocol/check.js';
import type { Packet } from '../../lib/protocol/packet.js';
import { decoder, type Input } from './decoder.js';
import type { Exchange } from './exchange.js';
import { entryOf, isEmpty, linesIn, parsed } from './read.js';
import { traced } from './trace.js';

const Framed = t.type({ type: oneOf(['command', 'reply', 'data', 'end']), address: t.number });
const Traced = t.type({ direction: t.string, text: t.string });

/**
 * Pairs each command with its reply and its data. It takes the packets of both directions, the events of `sensor.trace$`,
 * or a recording's lines as text or as objects. An exchange is emitted once it is whole, or when the next begins or the
 * source completes. A line that is JSON but no part of a recording fails it with `invalid-file`.
 *
 * @example
 * ```ts
 * sensor.trace$.pipe(exchanges()).subscribe(({ name, meaning, took }) => console.log(name, meaning, took));
 * ```
 */
export function exchanges(): OperatorFunction<Packet | TraceEvent | string | object, Exchange> {
  return (source$) =>
    defer(() => {
      let number = 0;
      const read = (item: unknown): Input => {
        number++;
        if (isPacket(item)) return { ...item, size: item.payload.length };
        if (isTraced(item)) return traced(item);
        const value = parsed(item);
        return value === undefined ? { type: 'damage', text: `line ${number} is not JSON` } : entryOf(value, number);
      };
      const decode = decoder();
      return source$.pipe(
        concatMap((item): unknown[] => (typeof item === 'string' ? linesIn(item) : [item])),
        concatMap((item) => (isEmpty(item) ? [] : [read(item)])),
        endWith('end' as const),
        concatMap((input) => decode(input)),
        filter((decoded) => decoded.type === 'exchange'),
      );
    });
}

function isPacket(item: unknown): item is Packet {
  return Framed.is(item) && 'payload' in item && item.payload instanceof Uint8Array;
}

function isTraced(item: unknown): item is TraceEvent {
  return Traced.is(item);
}
