import { hex } from '../../lib/protocol/bytes.js';
import * as CODE from '../../lib/protocol/codes.js';
import { describeConfirmation } from '../../lib/protocol/confirmation.js';
import { SET_ADDER } from '../../lib/protocol/core-commands.js';
import { MAX_TRANSFER_BYTES } from '../../lib/protocol/layout.js';
import { SMALLEST_PACKET } from '../../lib/protocol/packet.js';
import { nameOf, rowOf, type Row } from './describe.js';
import type { Exchange } from './exchange.js';
import { fieldsOf } from './fields.js';
import type { PortEntry, Seen, Traffic } from './traffic.js';

/** The exchange that is still waiting for its reply or its data, if one is. */
export type Open = Exchange | undefined;
type Step = [Open, (Exchange | PortEntry)[]];

const MOST_DAMAGE = 20;
const MOST_PACKETS = MAX_TRANSFER_BYTES / SMALLEST_PACKET + 1;

/** Takes the next packet, damage or change to the port, or word of the end. Gives what is open, and what is over. */
export function exchangeStep(open: Open, next: Traffic | 'end'): Step {
  if (next === 'end') return [undefined, givenUp(open)];
  switch (next.type) {
    case 'command':
      return next.direction === 'received' ? spoilt(open, next, 'an echo') : [begun(next), givenUp(open)];
    case 'reply':
      return replied(open, next);
    case 'data':
    case 'end':
      return carried(open, next);
    case 'damage':
      return spoilt(open, next, next.text);
    case 'touch':
      return [open, [next]];
    default:
      return [undefined, [...givenUp(open), next]];
  }
}

function begun(command: Seen): Exchange {
  const { time, address, payload } = command;
  const [opcode] = payload;
  const [name, args] = [command.name ?? nameOf(opcode), fieldsOf(command, rowOf(opcode)?.args)];
  // An object is copied far faster if the copy gains no field.
  const none = undefined;
  return {
    type: 'exchange',
    time,
    name,
    opcode,
    address,
    args,
    confirmation: none,
    meaning: none,
    reply: none,
    took: none,
    damage: [],
  };
}

function replied(open: Open, packet: Seen): Step {
  const { address, payload, size } = packet;
  const [confirmation = 0] = payload;
  const stray = (why: string): Step => spoilt(open, packet, `a reply ${why} (code ${hex(confirmation)})`);
  if (!open || open.confirmation !== undefined) return stray('to no command');
  if (address !== open.address && open.opcode !== SET_ADDER) return stray(`from ${hex(address ?? 0, 8)}`);
  const row = rowOf(open.opcode);
  const isOk = confirmation === CODE.ok;
  if (isOk && row?.reply && size !== 1 + row.reply.size) return stray(`of ${size} bytes that does not fit`);

  const meaning = describeConfirmation(confirmation);
  const reply = isOk ? fieldsOf(packet, row?.reply) : undefined;
  const answered = { ...open, confirmation, meaning, reply, took: since(open, packet) };
  // Only what follows can show whether a command that is not in the table has data.
  return isOk && (!row || hasData(row)) ? [answered, []] : [undefined, [answered]];
}

function carried(open: Open, packet: Seen): Step {
  const { type, direction, address, payload, size } = packet;
  if (open?.confirmation === undefined || address !== open.address)
    return spoilt(open, packet, `a data packet of no transfer (${size} bytes)`);
  if (direction === 'received' && rowOf(open.opcode)?.download) return spoilt(open, packet, 'an echo');
  const data = [...(open.data ?? []), payload];
  const longer = { ...open, data, dataSize: (open.dataSize ?? 0) + size, took: since(open, packet) };
  if (type === 'end') return [undefined, [longer]];
  return data.length < MOST_PACKETS ? [longer, []] : [undefined, givenUp(longer)];
}

function spoilt(open: Open, { time }: Pick<Seen, 'time'>, text: string): Step {
  if (!open) return [undefined, [{ type: 'exchange', time, damage: [text] }]];
  const { length } = open.damage;
  return [length > MOST_DAMAGE ? open : noted(open, length < MOST_DAMAGE ? text : 'and more'), []];
}

function givenUp(open: Open): Exchange[] {
  if (!open) return [];
  if (open.confirmation === undefined) return [noted(open, 'no reply')];
  return [open.data ? noted(open, 'no end packet') : hasData(rowOf(open.opcode)) ? noted(open, 'no data') : open];
}

function noted(exchange: Exchange, text: string): Exchange {
  return { ...exchange, damage: [...exchange.damage, text] };
}

function hasData(row: Row | undefined): boolean {
  return row?.upload !== undefined || row?.download === true;
}

function since({ time: start }: Exchange, { time }: Seen): number | undefined {
  return start === undefined || time === undefined ? undefined : time - start;
}
