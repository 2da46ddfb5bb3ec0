// What a transcript shows. Whatever a command does every time is the module's doing, and whatever varies is the line's.

import { viewOf } from '../protocol/bytes.js';
import * as CODE from '../protocol/codes.js';
import { core } from '../protocol/core-commands.js';
import { wireTime } from '../protocol/packet.js';
import { answerOf, hasStrayAfterDownload, lengthOf, usual, type Answer, type Exchange } from './transcript.js';

/** How a module meets a command that it does not run. `31` is a Hi-Link's "not allowed". */
const REFUSALS: readonly Answer[] = ['silence', CODE.packetError, 0x0e, 0x18, 0x19, 0x29, 0x31, 0xfc];
/** Modules answer these with `01` now and then, on any line. */
const MOODY: readonly number[] = [core.genImg.opcode, core.search.opcode];

function byCommand(exchanges: readonly Exchange[]): Map<string, Exchange[]> {
  const groups = new Map<string, Exchange[]>();
  for (const exchange of exchanges) {
    const { name } = exchange.command;
    if (!groups.get(name)?.push(exchange)) groups.set(name, [exchange]);
  }
  return groups;
}

/** The exchanges that the line has disturbed. */
export function faultsIn(exchanges: readonly Exchange[]): Set<Exchange> {
  const faults = [...byCommand(exchanges).values()].flatMap((group) => {
    const lack = lackIn(group);
    const whole = usual(group.filter((one) => answerOf(one) === CODE.ok).map(lengthOf));
    return group.filter((exchange) => {
      const { command, replies, garbled } = exchange;
      const answer = answerOf(exchange);
      if (garbled || (replies.length > 1 && !hasStrayAfterDownload(exchange))) return true;
      if (answer === CODE.ok) return lengthOf(exchange) !== whole;
      if (answer === CODE.packetError && MOODY.includes(command.opcode)) return false;
      return answer !== lack && (answer === 'silence' || answer === CODE.packetError);
    });
  });
  return new Set(faults);
}

/** How the module meets a command that has been tried more than once and has never worked. */
export function lackIn(group: readonly Exchange[]): Answer | undefined {
  const answers = group.map(answerOf).filter((answer) => answer !== CODE.locked);
  // A poor line swallows many a refusal, and the only one that it causes is `01`.
  const heard = answers.filter((other) => other !== 'silence');
  const isAnswered = heard.some((other) => other !== CODE.packetError) || heard.length >= answers.length / 4;
  const answer = usual(isAnswered ? heard : answers);
  const isSteady = answers.filter((other) => other === answer).length > 1;
  return isSteady && answers.every((other) => REFUSALS.includes(other)) ? answer : undefined;
}

/** The milliseconds that the module spent on each command. `latency` is what the line adds to its bytes' time. */
export function timesOf(
  exchanges: readonly Exchange[],
  baudRate: number | undefined,
  latency: number,
  isLineClean: boolean,
): Record<string, number> {
  const faults = faultsIn(exchanges);
  const times = new Map<string, number[]>();
  for (const exchange of exchanges) {
    const { command, payload, replies, afterDownload, ms, noise } = exchange;
    const answer = answerOf(exchange);
    const name = answer === CODE.noFinger ? 'NoFinger' : command.name;
    // After a download, the host's data may still be on the wire.
    if (faults.has(exchange) || afterDownload || REFUSALS.includes(answer)) continue;
    // A search of one slot says nothing about a search of all.
    if (command.opcode === core.search.opcode && viewOf(payload).getUint16(4) === 1) continue;
    const own = ms - latency - wireTime(baudRate, payload.length, (replies[0]?.length ?? 0) + noise);
    if (!times.get(name)?.push(own)) times.set(name, [own]);
  }
  // A faulty line only ever adds time, and to a command that ran once it may have added any amount.
  const believed = [...times].filter(([, all]) => isLineClean || all.length > 1);
  const typical = (all: number[]): number => (isLineClean ? median(all) : all.reduce((a, b) => Math.min(a, b)));
  return Object.fromEntries(believed.map(([name, all]) => [name, Math.max(1, Math.round(typical(all)))]));
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;
}
