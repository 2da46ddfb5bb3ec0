import { concat, concatMap, defer, EMPTY, from, ignoreElements, map, of, timer, type Observable } from 'rxjs';
import { viewOf } from '../protocol/bytes.js';
import * as CODE from '../protocol/codes.js';
import type { Request } from '../protocol/command.js';
import { core, SET_ADDER, SET_SYS_PARA } from '../protocol/core-commands.js';
import { dataPackets, MAX_PAYLOAD, wireTime } from '../protocol/packet.js';
import type { Line, Received } from './line.js';
import type { Link } from './link.js';
import { awaiting, concluded, receive, type Expectation, type Reception } from './reception.js';
import { hasShape } from './reply-shape.js';
import type { Kind, Timing } from './reply-times.js';
import type { Session } from './session.js';

/** A transfer has stopped when nothing comes for this long, or for the shorter time if it already looks whole. */
const TRANSFER_GAP_MS = 500;
const WHOLE_GAP_MS = 60;
/** Half as much again as a sibling takes over a capture and an extraction, the two OKs that must not be mistaken. */
const CREDIBLE_MS = { [core.genImg.opcode]: 285, [core.img2Tz.opcode]: 445 };
const UNTIMED: Timing = { early: false, usual: 0, reliable: false };

/** The module's answer: a confirmation code, the parameters after it, and what it uploaded. */
export interface Answered extends Pick<Reception, 'parts' | 'ended' | 'damagedData'> {
  readonly type: 'answered';
  readonly code: number;
  readonly parameters: Uint8Array;
}

/** An exchange that left the link out of sync. The command may or may not have run. */
export interface Fault {
  readonly type: 'silence' | 'garbled' | 'early' | 'stray' | 'rejected' | 'locked';
  /** The code of a stray that had the right shape. */
  readonly oddCode?: number;
}

/** One command on the wire, with its reply and its data phase. `after` is how the last try of it failed, if any. */
export function exchange$(
  link: Link,
  session: Session,
  request: Request,
  after?: Fault,
  onData?: (bytes: number) => void,
): Observable<Answered | Fault> {
  return defer(() => {
    const { line, sync } = session;
    const expected = expectation(link, session, request, after);
    const wire = wireTime(line.baudRate, request.payload.length, request.reply.size);
    const start = awaiting(link.options.timeoutOf(request) + wire);
    const counts = link.counters.mark();

    const step = (state: Reception, received: Received): Reception => {
      const next = receive(expected, state, received);
      if (next.bytes > state.bytes) onData?.(next.bytes);
      return next;
    };
    const settle = (last: Reception): Answered | Fault => {
      const reception = concluded(last);
      if (reception.doubled) link.extraReply('duplicate');
      // One that was passed over leaves the link in sync, but shows that the replies before it may have been shifted.
      else if (last.early?.duplicate && last.reply) link.counters.add('duplicates');
      if (reception.stray) link.extraReply('stray');
      if (reception.damaged) sync.lose();
      const outcome = outcomeOf(expected, reception, reception.wait === start.wait, counts().strays > 0);
      if (outcome.type === 'answered') {
        if (reception.reply)
          link.replyTimes.record(kindOf(line, request, reception.reply.payload), reception.reply.elapsed);
        noteAnswer(link, session, request, outcome.code);
      } else {
        sync.expectLateReply(reception.reply && outcome.type !== 'rejected' ? undefined : request);
        if (outcome.type === 'locked') link.locked();
        else link.lineFault();
      }
      return outcome;
    };
    // The buffer counts as filled from the reply on, so that a stray during the download still counts against it.
    const sendData$ = (outcome: Answered | Fault): Observable<Answered | Fault> =>
      concat(
        outcome.type === 'answered' && outcome.code === CODE.ok ? sendPackets$(link, session, request.data) : EMPTY,
        of(outcome),
      );

    if (request.opcode === core.readSysPara.opcode) sync.pingSent();
    link.buffers.begin(request);
    // The reply to SetAdder comes from the new address, or on some modules from the old.
    const address = newAddress(request);
    if (address !== undefined) link.addresses.prefer(link.addresses.current, address);
    const outcome$ = line.transact$(link.addresses.current, request, start, step).pipe(map(settle));
    return request.download ? outcome$.pipe(concatMap(sendData$)) : outcome$;
  });
}

function noteAnswer({ buffers, addresses }: Link, { sync }: Session, request: Request, code: number): void {
  if (code === CODE.noImage) buffers.invalidateAll();
  if (code !== CODE.ok) return;
  buffers.succeed(request);
  const address = newAddress(request);
  if (address !== undefined) addresses.promote(address);
  // The settings have changed, and the module may be deaf for a second.
  if (address !== undefined || request.opcode === SET_SYS_PARA) sync.lose();
}

function newAddress({ opcode, payload }: Request): number | undefined {
  return opcode === SET_ADDER && payload.length === 5 ? viewOf(payload).getUint32(1) : undefined;
}

function expectation({ replyTimes }: Link, { line, uploads }: Session, request: Request, after?: Fault): Expectation {
  const whole =
    request.upload === 'template' ? uploads.expectedTemplate : request.upload && uploads.lengthOf(request.upload);
  // An upload proves itself by its data. A reply that is as quick on the second try is simply that quick.
  const timed = request.resend && !request.upload && after?.type !== 'early';
  return {
    request,
    resent: after !== undefined,
    oddCode: after?.oddCode,
    followsOther: timed && line.lastOpcode !== request.opcode,
    timing: (reply, duplicate, elapsed) =>
      timed ? replyTimes.judge(kindOf(line, request, reply), duplicate, elapsed) : UNTIMED,
    gap: (bytes) => (bytes === whole ? WHOLE_GAP_MS : TRANSFER_GAP_MS) + wireTime(line.baudRate, MAX_PAYLOAD),
  };
}

function kindOf({ baudRate }: Line, { opcode, payload, reads }: Request, reply: Uint8Array): Kind {
  return {
    key: [baudRate, opcode, reply[0]].join(),
    quicker: opcode === core.genImg.opcode ? [baudRate, opcode, CODE.noFinger].join() : undefined,
    credible: reply[0] === CODE.ok ? (CREDIBLE_MS[opcode] ?? 0) : 0,
    onWire: wireTime(baudRate, reply.length) + wireTime(baudRate, payload.length) / 2,
    readsImage: reads.includes('image') && reply[0] === CODE.ok,
  };
}

function outcomeOf(
  { request, resent }: Expectation,
  reception: Reception,
  silent: boolean,
  strayed: boolean,
): Answered | Fault {
  const { reply, stray, parts, ended, damagedData } = reception;
  if (strayed) return { type: 'stray', oddCode: stray && !reply && hasShape(request, stray) ? stray[0] : undefined };
  if (!reply) return { type: reception.early ? 'early' : silent ? 'silence' : 'garbled' };

  const code = reply.payload[0] ?? 0;
  // A complaint about the address answers some other packet on the line, or ours with its address damaged.
  if (code === CODE.packetError || code === CODE.wrongAddress) return { type: 'rejected' };
  if (code === CODE.locked) return { type: 'locked' };
  // What came with this reply may have been the true answer to the command that filled a buffer.
  const doubtful = (reception.damaged || reception.doubled) && request.reads.length > 0;
  if (doubtful && request.resend && !resent) return { type: 'garbled' };
  return { type: 'answered', code, parameters: reply.payload.subarray(1), parts, ended, damagedData };
}

function sendPackets$(link: Link, session: Session, data: Uint8Array): Observable<never> {
  const { line, parameters } = session;
  const pause = Math.max(link.options.packetPause, session.packetPause);
  const pause$ = (size: number): Observable<never> =>
    pause === 0 ? EMPTY : timer(pause + wireTime(line.baudRate, size), link.scheduler).pipe(ignoreElements());

  session.sync.downloadSent();
  const packets = dataPackets(link.addresses.current, data, parameters.packetSize);
  return concat(
    pause$(0),
    from(packets).pipe(concatMap((packet) => concat(line.sendData$(packet), pause$(packet.payload.length)))),
  );
}
