import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import { concat, concatMap, defer, EMPTY, filter, map, of, tap, throwError, type Observable } from 'rxjs';
import { concatBytes, equalBytes, isBlank } from '../../protocol/bytes.js';
import { orThrow } from '../../protocol/check.js';
import * as CODE from '../../protocol/codes.js';
import { request, type Command, type Memory, type Request } from '../../protocol/command.js';
import { orRefusal } from '../../protocol/confirmation.js';
import { core } from '../../protocol/core-commands.js';
import { SensorError } from '../../protocol/error.js';
import { bufferLost } from '../exchange/buffers.js';
import { exchange$ } from '../exchange/exchange.js';
import type { Answered, Fault } from '../exchange/reception.js';
import { TRIES } from '../limits.js';
import type { Link } from '../link.js';
import { andThen, tryUpTo$ } from '../operators.js';
import { connect$, orDetach$ } from '../session/connect.js';
import type { Parting } from '../session/order.js';
import { realign$ } from '../session/realign.js';
import type { Session } from '../session/session.js';
import { INTERNAL, refuseIfClosing, type Turn } from '../turns/turn.js';
import { GaveUp, giveUp, type Failure } from './give-up.js';

/** The reply to a command, or the confirmation code that it was refused with. */
export type Answer<Reply> = Either<number, Reply>;

export interface AskOptions {
  /** How often to try, if not the usual number of times. */
  readonly tries?: number;
  /** Whether the caller checks the effect. Then no ping need part it from an upload before it, which slows bulk jobs. */
  readonly checked?: boolean;
  /** Asked just before each sending. If it says no, the command fails with `buffer-lost`. */
  readonly onlyIf?: (() => boolean) | undefined;
  /** Bytes that count as earlier reads of an upload. */
  readonly reads?: readonly Uint8Array[];
  /** Hears the confirmation code, even if the subscriber has left meanwhile. */
  readonly onAnswer?: (code: number) => void;
  /** Hears how many bytes the current try of an upload has brought. */
  readonly onData?: (bytes: number) => void;
}

/** Runs a command, with all that it takes: connecting, getting in step, filling its buffers again, and resending. */
export function ask$<Args, Reply>(
  turn: Turn,
  command: Command<Args, Reply>,
  args: NoInfer<Args>,
  options?: AskOptions,
): Observable<Answer<Reply>> {
  return defer(() => execute$(turn, orThrow(request(command, args)), options));
}

/** As {@link ask$}, for a command whose refusal is an error. */
export function run$<Args, Reply>(turn: Turn, command: Command<Args, Reply>, args: NoInfer<Args>): Observable<Reply> {
  return ask$(turn, command, args).pipe(map((answer) => orRefusal(command, answer)));
}

/** As {@link ask$}, for a request that is built already. */
export function execute$<Reply>(turn: Turn, request: Request<Reply>, options?: AskOptions): Observable<Answer<Reply>> {
  return attempt$(turn, request, options).pipe(
    map((answer) => {
      if (answer instanceof GaveUp) throw answer.error;
      return answer;
    }),
  );
}

/** One try of a command, and the next for as long as its answer cannot be trusted. */
export function attempt$<Reply>(
  turn: Turn,
  request: Request<Reply>,
  options: AskOptions = {},
  failures: readonly Failure[] = [],
): Observable<Answer<Reply> | GaveUp> {
  const { link, lock } = turn[INTERNAL];
  const { tries, checked, onlyIf, reads = [], onAnswer, onData } = options;
  const fault = failures.findLast((failure): failure is Fault => !('data' in failure));

  const conclude$ = (session: Session, outcome: Answered | Fault): Observable<Answer<Reply> | GaveUp> => {
    const { support, uploads, order } = session;
    const again$ = (failure: Failure): Observable<Answer<Reply> | GaveUp> => {
      const gaveUp = giveUp(request, [...failures, failure], failure, support, tries);
      return gaveUp ? of(gaveUp) : attempt$(turn, request, options, [...failures, failure]);
    };
    if (outcome.type !== 'answered') return again$(outcome);
    // A miss after a power-on byte may come from an empty buffer, so it is asked for once more, with that refilled.
    const doubted = failures.find((failure): failure is Fault => failure.type === 'power-on')?.reply;
    // A module that refuses a second Search on one press has not restarted.
    const answer = doubted && outcome.reply[0] === CODE.notLifted ? doubted : outcome.reply;
    const code = answer[0] ?? 0;
    // Some modules give a miss as OK with score 0. Only on a network does a whole restart fit between two commands.
    const mayBeMiss = code !== CODE.ok || (session.line.kind === 'network' && !answer.at(-1));
    if (mayBeMiss && !doubted && request.matches && request.resend && order.mayHaveRestarted) {
      order.powerOn(false);
      link.fault('power-on');
      return again$({ type: 'power-on', oddCode: code, reply: answer });
    }
    if (code !== CODE.ok) return of(E.left(code));

    const data = concatBytes(outcome.parts);
    if (request.upload) {
      // A packet with another address may be one of ours that the line has damaged.
      if (session.counts().foreign > 0) uploads.lineFault();
      const earlier = failures.flatMap((failure) => (failure.type === 'unproven' ? [failure.data] : []));
      const type = uploads.judge(request.upload, outcome, [...reads, ...earlier]);
      if (type === 'broken') link.fault(type);
      if (type !== 'whole') return again$({ type, data, clean: uploads.looksClean(request.upload, outcome) });
      for (const memory of request.reads) checkNotWiped(link, session, memory, data);
    }
    support.worked(request.opcode, fault !== undefined);
    const reply = request.reply.decode(concatBytes([answer.subarray(1), data]));
    if (E.isLeft(reply)) throw new SensorError('refused', `The reply to ${request.name} does not fit its codec.`);
    if (!request.matches) return of(E.right(reply.right));
    // A stray during the check may have been the true verdict.
    return withoutStray$(turn, provePairing$(turn)).pipe(
      concatMap((sure) => (sure ? of(E.right(reply.right)) : throwError(() => bufferLost('image')))),
    );
  };

  const send$ = (session: Session): Observable<Answer<Reply> | GaveUp> => {
    refuseIfClosing(turn);
    if (onlyIf?.() === false) throw new SensorError('buffer-lost', 'The module may have restarted.');
    const outcome$ = exchange$(link, session, request, fault, onData).pipe(
      tap((outcome) => outcome.type === 'answered' && onAnswer?.(outcome.reply[0] ?? 0)),
    );
    return lock.uninterruptible$(outcome$).pipe(concatMap((outcome) => conclude$(session, outcome)));
  };
  return whenReady$(turn, send$, request, { checked, alone: fault?.oddCode !== undefined });
}

/** Runs `work` once the module is connected and in step, and `request` can be given an answer that is its own. */
export function whenReady$<T>(
  turn: Turn,
  work: (session: Session) => Observable<T>,
  request?: Request,
  parting?: Parting,
  repairs = 0,
): Observable<T> {
  return defer(() => {
    const { link, lock, lossBefore } = turn[INTERNAL];
    const { session } = link;
    if (link.loss && link.loss !== lossBefore) throw link.loss;

    const after = (repair$: Observable<never>): Observable<T> => {
      refuseIfClosing(turn);
      if (repairs < TRIES.repair) return concat(repair$, whenReady$(turn, work, request, parting, repairs + 1));
      throw new SensorError('line-fault', `The line to ${link.name} keeps falling out of step.`);
    };
    if (!session?.marker) return after(lock.uninterruptible$(connect$(link, provePairing$(turn))));
    if (!session.order.inStep || (request && session.order.needsPing(request, parting)))
      return after(pinged$(turn, session));
    const unfit = request?.reads.find((memory) => !link.buffers.isUsable(memory, request));
    return request && unfit ? after(refill$(turn, unfit, request)) : work(session);
  });
}

/** Pings, and emits whether the last reply was the command's own. If it was not, the true one comes ahead of the ping's. */
export function isConfirmed$(turn: Turn): Observable<boolean> {
  return withoutStray$(
    turn,
    whenReady$(turn, (session) => pinged$(turn, session)),
  );
}

/** A swap behind a live UART shows no disconnect, so a paired module proves itself on connecting and for every match. */
export function provePairing$(turn: Turn): Observable<never> {
  const { link } = turn[INTERNAL];
  const { pairing } = link;
  if (!pairing) return EMPTY;
  const fail = (): never => {
    const error = new SensorError('wrong-sensor', `The module on ${link.name} is not the one that was paired.`);
    link.detach(error);
    throw error;
  };
  // A module may refuse in passing, and a false alarm ends a watcher.
  const read$ = ask$(turn, core.readNotepad, { page: pairing.page }).pipe(filter(E.isRight));
  return tryUpTo$(TRIES.read, fail, () => read$).pipe(
    concatMap(({ right }) => (equalBytes(right.content, pairing.record) ? EMPTY : fail())),
  );
}

function withoutStray$(turn: Turn, work$: Observable<never>): Observable<boolean> {
  return defer(() => {
    const counts = turn.countFromNow();
    return work$.pipe(andThen(() => [counts().strays === 0]));
  });
}

function pinged$({ [INTERNAL]: { link, lock } }: Turn, session: Session): Observable<never> {
  return lock.uninterruptible$(orDetach$(link, realign$(link, session)));
}

/** A module that has restarted unseen uploads a blank. */
function checkNotWiped({ buffers }: Link, { uploads }: Session, memory: Memory, data: Uint8Array): void {
  const captured = memory === 'image' && buffers.filledBy(memory)?.opcode === core.genImg.opcode;
  if ((captured ? uploads.poorLine : !buffers.isValid(memory)) && isBlank(data)) throw bufferLost(memory);
  buffers.confirm(memory);
}

function refill$(turn: Turn, memory: Memory, reader: Request): Observable<never> {
  const refill = turn[INTERNAL].link.buffers.refill(memory, reader);
  if (!refill) return throwError(() => bufferLost(memory));
  if (typeof refill === 'function') return refill(turn);
  return execute$(turn, refill).pipe(
    concatMap((answer) => (E.isLeft(answer) ? throwError(() => bufferLost(memory, answer.left)) : EMPTY)),
  );
}
