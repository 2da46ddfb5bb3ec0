import { concat, concatMap, defer, EMPTY, from, ignoreElements, map, of, timer, type Observable } from 'rxjs';
import type { Request } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { CODE } from '../protocol/confirmation.js';
import { dataPackets, MAX_PAYLOAD, wireTime } from '../protocol/packet.js';
import { USUAL_TEMPLATE_BYTES } from '../protocol/template.js';
import { awaiting, concluded, hasShape, hear, type Expectation, type Hearing } from './hearing.js';
import type { Heard, Line } from './line.js';
import type { Link } from './link.js';
import type { Kind, Timing } from './pace.js';
import type { Session } from './session.js';

/** A transfer has stopped when nothing comes for this long, or for the shorter time if it already looks whole. */
const TRANSFER_GAP_MS = 500;
const WHOLE_GAP_MS = 60;
const UNTIMED: Timing = { hasty: false, usual: 0, settled: false };

/** The module's answer: a confirmation code, the parameters after it, and what it uploaded. */
export interface Answered extends Pick<Hearing, 'parts' | 'ended' | 'damagedData'> {
  readonly type: 'answered';
  readonly code: number;
  readonly parameters: Uint8Array;
}

/** An exchange that left the link out of step. The command may or may not have run. */
export interface Fault {
  readonly type: 'silence' | 'garbled' | 'hasty' | 'stray' | 'rejected' | 'locked';
  /** The code of a stray that had the right shape. */
  readonly oddCode?: number;
}

/** One command on the wire, with its reply and its data phase. `after` is how the last try of it failed, if any. */
export function exchange$(link: Link, session: Session, request: Request, after?: Fault): Observable<Answered | Fault> {
  return defer(() => {
    const { line } = session;
    const expected = expectation(link, session, request, after);
    const wire = wireTime(line.baudRate, request.payload.length, request.reply.size);
    const start = awaiting(link.settings.timeoutOf(request) + wire);
    const straysBefore = link.strays;

    const step = (state: Hearing, heard: Heard): Hearing => {
      const next = hear(expected, state, heard);
      if (next.received > state.received) link.transferred.next(next.received);
      return next;
    };
    const settle = (last: Hearing): Answered | Fault => {
      const hearing = concluded(last);
      if (hearing.doubled) link.extraReply('copy');
      if (hearing.stray) link.extraReply('stray');
      if (hearing.damaged) line.inStep = false;
      const outcome = outcomeOf(expected, hearing, hearing.wait === start.wait, link.strays > straysBefore);
      if (outcome.type === 'answered') {
        if (hearing.reply) link.pace.record(kindOf(line, request, hearing.reply.payload), hearing.reply.elapsed);
        link.observe(request, outcome.code);
      } else {
        session.owed = hearing.reply && outcome.type !== 'rejected' ? undefined : request;
        if (outcome.type === 'locked') link.locked();
        else link.lineFault();
      }
      return outcome;
    };
    // The buffer counts as filled from the reply on, so that a stray during the download still counts against it.
    const sendData$ = (outcome: Answered | Fault): Observable<Answered | Fault> =>
      concat(
        outcome.type === 'answered' && outcome.code === CODE.ok ? download$(link, session, request.data) : EMPTY,
        of(outcome),
      );

    if (request.opcode === commands.readSysPara.opcode) line.excuse = undefined;
    link.announce(request);
    const outcome$ = line.converse$(link.addresses.current, request, start, step).pipe(map(settle));
    return request.download ? outcome$.pipe(concatMap(sendData$)) : outcome$;
  });
}

function expectation({ pace }: Link, { line, uploads }: Session, request: Request, after?: Fault): Expectation {
  const whole = request.upload && (uploads.lengths[request.upload] ?? USUAL_TEMPLATE_BYTES);
  // An upload proves itself by its data. A reply that is as quick on the second try is simply that quick.
  const timed = request.resend && !request.upload && after?.type !== 'hasty';
  return {
    request,
    resent: after !== undefined,
    oddCode: after?.oddCode,
    followsOther: timed && line.lastOpcode !== request.opcode,
    timing: (reply, copy, elapsed) => (timed ? pace.timing(kindOf(line, request, reply), copy, elapsed) : UNTIMED),
    gap: (received) => (received === whole ? WHOLE_GAP_MS : TRANSFER_GAP_MS) + wireTime(line.baudRate, MAX_PAYLOAD),
  };
}

function kindOf({ baudRate }: Line, { opcode, payload, reads }: Request, reply: Uint8Array): Kind {
  return {
    key: [baudRate, opcode, reply[0]].join(),
    quicker: opcode === commands.genImg.opcode ? [baudRate, opcode, CODE.noFinger].join() : undefined,
    onWire: wireTime(baudRate, reply.length) + wireTime(baudRate, payload.length) / 2,
    readsImage: reads.includes('image') && reply[0] === CODE.ok,
  };
}

function outcomeOf(
  { request, resent }: Expectation,
  hearing: Hearing,
  silent: boolean,
  strayed: boolean,
): Answered | Fault {
  const { reply, stray, parts, ended, damagedData } = hearing;
  if (strayed) return { type: 'stray', oddCode: stray && !reply && hasShape(request, stray) ? stray[0] : undefined };
  if (!reply) return { type: hearing.hasty ? 'hasty' : silent ? 'silence' : 'garbled' };

  const code = reply.payload[0] ?? 0;
  // A complaint about the address answers some other packet on the line, or ours with its address damaged.
  if (code === CODE.packetError || code === CODE.wrongAddress) return { type: 'rejected' };
  if (code === CODE.locked) return { type: 'locked' };
  // What came with this reply may have been the true answer to the command that filled a buffer.
  const doubtful = (hearing.damaged || hearing.doubled) && request.reads.length > 0;
  if (doubtful && request.resend && !resent) return { type: 'garbled' };
  return { type: 'answered', code, parameters: reply.payload.subarray(1), parts, ended, damagedData };
}

function download$(link: Link, session: Session, data: Uint8Array): Observable<never> {
  const { line, parameters } = session;
  const pause = Math.max(link.settings.packetPause, session.packetPause);
  const pause$ = (size: number): Observable<never> =>
    pause === 0 ? EMPTY : timer(pause + wireTime(line.baudRate, size), link.scheduler).pipe(ignoreElements());

  // After a download some modules send one stray 01 ahead of the next real reply.
  line.excuse = ({ payload }) => {
    line.excuse = undefined;
    const stray01 = payload.length === 1 && payload[0] === CODE.packetError;
    if (stray01) line.inStep = false;
    return stray01;
  };
  const packets = dataPackets(link.addresses.current, data, parameters.packetSize);
  return concat(
    pause$(0),
    from(packets).pipe(concatMap((packet) => concat(line.sendData$(packet), pause$(packet.payload.length)))),
  );
}
