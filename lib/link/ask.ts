import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import { concat, concatMap, defer, EMPTY, map, of, tap, throwError, type Observable } from 'rxjs';
import { concatBytes, isBlank } from '../protocol/bytes.js';
import { orThrow } from '../protocol/check.js';
import * as CODE from '../protocol/codes.js';
import { request, type Command, type Memory, type Request } from '../protocol/command.js';
import { orRefusal } from '../protocol/confirmation.js';
import { core } from '../protocol/core-commands.js';
import { SensorError } from '../protocol/error.js';
import { bufferLost } from './buffers.js';
import { connect$, detachOnError } from './connect.js';
import { exchange$, type Answered, type Fault } from './exchange.js';
import type { Link } from './link.js';
import { checkPairing$ } from './pairing-check.js';
import { NO_TRIES, oneMore, type Doubtful, type Tries } from './resend.js';
import { resync$ } from './resync.js';
import type { Session } from './session.js';
import { INTERNAL, refuseIfClosing, type Turn } from './turn.js';

/** How often the line and the buffers are put right for one try, on a line that keeps undoing it. */
const MAX_REPAIRS = 12;

/** The reply to a command, or the confirmation code that it was refused with. */
export type Answer<Reply> = Either<number, Reply>;

export interface AskOptions<Reply> {
  /** Hears the confirmation code, even if the subscriber has left meanwhile. */
  readonly onAnswer?: (code: number) => void;
  /** Hears how many bytes the current try of an upload has brought. */
  readonly onData?: (bytes: number) => void;
  /** Says why a reply cannot be this command's, if it cannot. It then counts as a stray. */
  readonly objection?: (reply: Reply) => string | undefined;
}

/** Runs a command, with all that it takes: connecting, getting in sync, filling its buffers again, and resending. */
export function ask$<Args, Reply>(
  turn: Turn,
  command: Command<Args, Reply>,
  args: NoInfer<Args>,
  options?: AskOptions<NoInfer<Reply>>,
): Observable<Answer<Reply>> {
  return defer(() => execute$(turn, orThrow(request(command, args)), options));
}

/** As {@link ask$}, for a command whose refusal is an error. */
export function run$<Args, Reply>(turn: Turn, command: Command<Args, Reply>, args: NoInfer<Args>): Observable<Reply> {
  return ask$(turn, command, args).pipe(map((answer) => orRefusal(command, answer)));
}

/** As {@link ask$}, for a request that is built already. */
export function execute$<Reply>(
  turn: Turn,
  request: Request<Reply>,
  options?: AskOptions<Reply>,
): Observable<Answer<Reply>> {
  return answer$(turn, request, NO_TRIES, options);
}

export function answer$<Reply>(
  turn: Turn,
  request: Request<Reply>,
  tries: Tries,
  options?: AskOptions<Reply>,
): Observable<Answer<Reply>> {
  const { link } = turn[INTERNAL];
  const once$ = attempt$(turn, request, tries, options);
  if (!request.matches || !request.resend) return once$;
  // A miss after a power-on byte may come from an empty buffer, so it is asked for once more, with the buffers refilled.
  return once$.pipe(
    concatMap((answer) => {
      if (E.isRight(answer) || !link.session?.sync.mayHaveRestarted) return of(answer);
      link.lineFault();
      // A module that refuses a second Search on one press has not restarted.
      return once$.pipe(map((again) => (E.isLeft(again) && again.left === CODE.notLifted ? answer : again)));
    }),
  );
}

/** Runs `work` once the module is connected and in sync, and the buffers that `request` reads can be trusted. */
export function whenReady$<T>(
  turn: Turn,
  work: (session: Session) => Observable<T>,
  request?: Request,
  repairs = 0,
): Observable<T> {
  return defer(() => {
    const { link, lock, lossBefore } = turn[INTERNAL];
    const { session } = link;
    if (link.loss && link.loss !== lossBefore) throw link.loss;

    const after = (repair$: Observable<never>): Observable<T> => {
      refuseIfClosing(turn);
      if (repairs < MAX_REPAIRS) return concat(repair$, whenReady$(turn, work, request, repairs + 1));
      throw new SensorError('line-fault', `The line to ${link.name} keeps falling out of sync.`);
    };
    if (!session?.established) return after(lock.uninterruptible$(connect$(link, proveModule$(turn))));
    if (!session.sync.inSync) return after(lock.uninterruptible$(resync$(link, session).pipe(detachOnError(link))));
    const unfit = request?.reads.find((memory) => !link.buffers.isUsable(memory, request));
    return unfit === undefined ? work(session) : after(refill$(turn, unfit));
  });
}

/** One try of a command, and the next for as long as its answer cannot be trusted. */
function attempt$<Reply>(
  turn: Turn,
  request: Request<Reply>,
  tries: Tries,
  options: AskOptions<Reply> = {},
): Observable<Answer<Reply>> {
  const { link, lock } = turn[INTERNAL];
  const { onAnswer, onData, objection } = options;
  const conclude$ = (session: Session, outcome: Answered | Fault): Observable<Answer<Reply>> => {
    const { support, uploads } = session;
    const again$ = (failure: Fault | Doubtful): Observable<Answer<Reply>> =>
      attempt$(turn, request, oneMore(request, tries, failure, support.hasWorked(request.opcode)), options);
    if (outcome.type !== 'answered') return again$(outcome);
    if (outcome.code !== CODE.ok) return of(E.left(outcome.code));

    const data = concatBytes(outcome.parts);
    if (request.upload) {
      // A packet with another address may be one of ours that the line has damaged.
      if (session.counts().foreign > 0) uploads.lineFault();
      const type = uploads.judge(request.upload, outcome, tries.unproven);
      if (type === 'broken') link.lineFault();
      if (type !== 'whole') return again$({ type, data, clean: uploads.looksClean(request.upload, outcome) });
      for (const memory of request.reads) checkNotWiped(link, session, memory, data);
    }
    support.worked(request.opcode, tries.lastFault !== undefined);
    const reply = request.reply.decode(concatBytes([outcome.parameters, data]));
    if (E.isLeft(reply)) throw new SensorError('refused', `The reply to ${request.name} does not fit its codec.`);
    const doubt = objection?.(reply.right);
    if (doubt !== undefined) {
      link.extraReply('stray');
      throw new SensorError('buffer-lost', doubt);
    }
    return concat(request.matches ? confirmMatch$(turn) : EMPTY, of(E.right(reply.right)));
  };

  const send$ = (session: Session): Observable<Answer<Reply>> => {
    refuseIfClosing(turn);
    const outcome$ = exchange$(link, session, request, tries.lastFault, onData).pipe(
      tap((outcome) => outcome.type === 'answered' && onAnswer?.(outcome.code)),
    );
    return lock.uninterruptible$(outcome$).pipe(concatMap((outcome) => conclude$(session, outcome)));
  };
  return whenReady$(turn, send$, request);
}

/** A module that has restarted unseen uploads a blank. */
function checkNotWiped({ buffers }: Link, { uploads }: Session, memory: Memory, data: Uint8Array): void {
  const captured = memory === 'image' && buffers.filledBy(memory)?.opcode === core.genImg.opcode;
  if ((captured ? uploads.poorLine : !buffers.isValid(memory)) && isBlank(data)) throw bufferLost(memory);
  buffers.confirm(memory);
}

function refill$(turn: Turn, memory: Memory): Observable<never> {
  const refill = turn[INTERNAL].link.buffers.refill(memory);
  if (!refill) return throwError(() => bufferLost(memory));
  return attempt$(turn, refill, NO_TRIES).pipe(
    concatMap((answer) => {
      if (E.isLeft(answer)) throw bufferLost(memory, answer.left);
      return EMPTY;
    }),
  );
}

function confirmMatch$(turn: Turn): Observable<never> {
  const counts = turn[INTERNAL].link.counters.mark();
  // A stray during the check may have been the true verdict.
  return concat(
    proveModule$(turn),
    defer(() => (counts().strays === 0 ? EMPTY : throwError(() => bufferLost('image')))),
  );
}

function proveModule$(turn: Turn): Observable<never> {
  return checkPairing$(turn[INTERNAL].link, (page) => ask$(turn, core.readNotepad, { page }));
}
