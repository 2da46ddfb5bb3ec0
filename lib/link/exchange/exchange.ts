import { concat, concatMap, defer, EMPTY, from, ignoreElements, of, timer, type Observable } from 'rxjs';
import { viewOf } from '../../protocol/bytes.js';
import { monotonicNow } from '../../protocol/clock.js';
import * as CODE from '../../protocol/codes.js';
import type { Request } from '../../protocol/command.js';
import { core, SET_ADDER, SET_SYS_PARA } from '../../protocol/core-commands.js';
import { dataPackets, MAX_PAYLOAD, wireTime } from '../../protocol/packet.js';
import { WAIT_MS } from '../limits.js';
import type { Received } from '../line/line.js';
import type { Link } from '../link.js';
import type { Session } from '../session/session.js';
import { concluded, receive, type Answered, type Expectation, type Fault, type Reception } from './reception.js';

/** One command on the wire, with its reply and its data packets. `after` is how the last try of it failed, if any. */
export function exchange$(
  link: Link,
  session: Session,
  request: Request,
  after?: Fault,
  onData?: (bytes: number) => void,
): Observable<Answered | Fault> {
  return defer(() => {
    const { line, order, support, pace } = session;
    const expected = expectation(session, request, after);
    const timeout = link.options.timeoutOf(request) * support.slowness(request.opcode);
    const ms = timeout + wireTime(line.baudRate, request.payload.length, request.reply.size);
    const [counts, sentAt] = [link.counters.mark(), monotonicNow(link.scheduler)];
    const step = (state: Reception, received: Received): Reception => {
      const next = receive(expected, state, received);
      if ('bytes' in next && next.bytes > ('bytes' in state ? state.bytes : 0)) onData?.(next.bytes);
      return next;
    };

    link.buffers.begin(request);
    // The reply to SetAdder comes from the new address, or on some modules from the old.
    const address = newAddress(request);
    if (address !== undefined) link.addresses.prefer(link.addresses.current, address);
    return line
      .transact$<Reception>(link.addresses.current, request, { type: 'awaiting-reply', wait: { ms } }, step)
      .pipe(
        concatMap((last): Observable<Answered | Fault> => {
          // A stray in the same chunk as the reply may have been the true one.
          const outcome: Answered | Fault = counts().strays > 0 ? { type: 'stray' } : concluded(last);
          if (outcome.type !== 'answered') {
            link.fault(outcome.type);
            order.expect({ request, timedOut: outcome.type === 'silence' });
            return of(outcome);
          }
          noteAnswer(link, session, request, outcome.reply);
          if (outcome.reply[0] !== CODE.ok) return of(outcome);
          pace.record(request, monotonicNow(link.scheduler) - sentAt);
          // The buffer counts as filled from the reply on, so that a stray during the download still counts against it.
          return request.download ? concat(sendPackets$(link, session, request.data), of(outcome)) : of(outcome);
        }),
      );
  });
}

function expectation({ line, order, uploads, pace, marker }: Session, request: Request, after?: Fault): Expectation {
  const whole =
    request.upload === 'template' ? uploads.expectedTemplate : request.upload && uploads.lengthOf(request.upload);
  return {
    request,
    after,
    afterPing: order.afterPing && request.opcode !== marker?.opcode && marker?.opcode !== core.genImg.opcode,
    isEarly: (elapsed) => line.kind !== 'usb' && pace.isEarly(request, elapsed),
    gap: (bytes) => ({
      ms: (bytes === whole ? WAIT_MS.extraData : WAIT_MS.data) + wireTime(line.baudRate, MAX_PAYLOAD),
      brief: bytes === whole,
    }),
  };
}

function noteAnswer({ buffers, addresses }: Link, { order }: Session, request: Request, reply: Uint8Array): void {
  order.answered(request, reply);
  if (reply[0] === CODE.noImage) buffers.invalidateAll();
  if (reply[0] !== CODE.ok) return;
  buffers.succeed(request);
  const address = newAddress(request);
  if (address !== undefined) addresses.promote(address);
  // The settings have changed, and the module may be deaf for a second.
  if (address !== undefined || request.opcode === SET_SYS_PARA) order.lose();
}

function newAddress({ opcode, payload }: Request): number | undefined {
  return opcode === SET_ADDER && payload.length === 5 ? viewOf(payload).getUint32(1) : undefined;
}

function sendPackets$(link: Link, session: Session, data: Uint8Array): Observable<never> {
  const { line, parameters, order } = session;
  const pause = Math.max(link.options.packetPause, session.packetPause);
  const pause$ = (size: number): Observable<never> =>
    pause === 0 ? EMPTY : timer(pause + wireTime(line.baudRate, size), link.scheduler).pipe(ignoreElements());

  // Where `01` may be the answer to a ping, one that is spurious cannot be dropped, so a ping waits it out.
  if (session.reportsParameters || session.marker?.opcode === core.genImg.opcode) order.downloadSent();
  else order.lose();
  const packets = dataPackets(link.addresses.current, data, parameters.packetSize);
  return concat(
    pause$(0),
    from(packets).pipe(concatMap((packet) => concat(line.sendData$(packet), pause$(packet.payload.length)))),
  );
}
