import * as E from '#either';
import { concat, concatMap, defer, EMPTY, map, of, tap, throwError, type Observable } from 'rxjs';
import { concatBytes, isBlank } from '../protocol/bytes.js';
import { orThrow } from '../protocol/check.js';
import { request, type Command, type Memory, type Request } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { CODE, refusal } from '../protocol/confirmation.js';
import { SensorError } from '../protocol/error.js';
import { connect$, detachOnError } from './connect.js';
import { exchange$, type Answered, type Fault } from './exchange.js';
import { checkPairing$ } from './pairing-check.js';
import { NO_TRIES, oneMore } from './resend.js';
import { resync$ } from './resync.js';
import type { Session } from './session.js';
import type { Turn } from './turn.js';

/** How often the line and the buffers are put right for one try, on a line that keeps undoing it. */
const MAX_REPAIRS = 12;

/** The reply to a command, or the confirmation code that it was refused with. */
export type Answer<Reply> = E.Either<number, Reply>;

/** Runs a command, with all that it takes: connecting, getting in step, filling its buffers again, and resending. */
export function ask$<Args, Reply>(
  turn: Turn,
  command: Command<Args, Reply>,
  args: NoInfer<Args>,
  tries = NO_TRIES,
): Observable<Answer<Reply>> {
  return defer(() => attempt$(turn, orThrow(request(command, args)), tries));
}

/** As {@link ask$}, for a command whose refusal is an error. */
export function run$<Args, Reply>(turn: Turn, command: Command<Args, Reply>, args: NoInfer<Args>): Observable<Reply> {
  return ask$(turn, command, args).pipe(
    map((answer) => orThrow(E.mapLeft((code: number) => refusal(command, code))(answer))),
  );
}

/** Emits the session once the module is connected and in step. */
export function ready$(turn: Turn): Observable<Session> {
  return whenFit$(turn, undefined, (session) => of(session));
}

/** Runs `work` once the module is connected and in step, and the buffers that `request` reads can be trusted. */
function whenFit$<T>(
  turn: Turn,
  request: Request | undefined,
  work: (session: Session) => Observable<T>,
  repairs = 0,
): Observable<T> {
  return defer(() => {
    const { link } = turn;
    const { session } = link;
    if (link.loss && link.loss !== turn.lossBefore) throw link.loss;

    const after = (repair$: Observable<never>): Observable<T> => {
      if (repairs < MAX_REPAIRS) return concat(repair$, whenFit$(turn, request, work, repairs + 1));
      throw new SensorError('line-fault', `The line to ${link.name} keeps falling out of step.`);
    };
    if (!session?.ready) return after(turn.shield$(connect$(link, proveModule$(turn))));
    if (!session.line.inStep) return after(turn.shield$(resync$(link, session).pipe(detachOnError(link))));
    const unfit = request?.reads.find((memory) => !isFit(turn, request, memory));
    return unfit === undefined ? work(session) : after(refill$(turn, unfit));
  });
}

/** As {@link ask$}, for a request that is made already. */
export function attempt$<Reply>(turn: Turn, request: Request<Reply>, tries = NO_TRIES): Observable<Answer<Reply>> {
  const { link } = turn;
  const conclude$ = (session: Session, outcome: Answered | Fault): Observable<Answer<Reply>> => {
    if (outcome.type !== 'answered') return attempt$(turn, request, oneMore(request, tries, outcome));
    if (outcome.code !== CODE.ok) return of(E.left(outcome.code));

    const data = concatBytes(outcome.parts);
    if (request.upload) {
      const type = session.uploads.judge(request.upload, outcome, tries.unproven);
      if (type === 'broken') link.lineFault();
      if (type !== 'whole') return attempt$(turn, request, oneMore(request, tries, { type, data }));
      for (const memory of request.reads) {
        if (link.buffers.trust(memory) === 'shaken' && isBlank(data)) throw bufferLost(memory);
        link.buffers.confirm(memory);
      }
    }
    const reply = request.reply.decode(concatBytes([outcome.parameters, data]));
    if (E.isLeft(reply)) throw new SensorError('refused', `The reply to ${request.name} does not fit its codec.`);
    return concat(request.matches ? confirmMatch$(turn) : EMPTY, of(E.right(reply.right)));
  };

  return whenFit$(turn, request, (session) => {
    const outcome$ = exchange$(link, session, request, tries.lastFault).pipe(
      tap((outcome) => reportFinger(turn, request, outcome)),
    );
    return turn.shield$(outcome$).pipe(concatMap((outcome) => conclude$(session, outcome)));
  });
}

/** Watchers must know of a finger that another flow took, even if that flow was cancelled while it did. */
function reportFinger({ link, watching }: Turn, { opcode }: Request, outcome: Answered | Fault): void {
  if (opcode !== commands.genImg.opcode || outcome.type !== 'answered') return;
  link.emptyLooks = outcome.code === CODE.noFinger ? link.emptyLooks + 1 : 0;
  if (outcome.code === CODE.noFinger) link.sightings.next('absent');
  else if (outcome.code === CODE.ok && !watching) link.sightings.next('taken');
}

/** A shaken buffer that cannot be filled again may still be uploaded, because the upload shows whether it is empty. */
function isFit({ link: { buffers } }: Turn, { upload }: Request, memory: Memory): boolean {
  const trust = buffers.trust(memory);
  return trust === 'good' || (trust === 'shaken' && upload !== undefined && !buffers.refill(memory));
}

function refill$(turn: Turn, memory: Memory): Observable<never> {
  const refill = turn.link.buffers.refill(memory);
  if (!refill) return throwError(() => bufferLost(memory));
  return attempt$(turn, refill).pipe(
    concatMap((answer) => {
      if (E.isLeft(answer)) throw bufferLost(memory, answer.left);
      return EMPTY;
    }),
  );
}

function bufferLost(memory: Memory, confirmation?: number): SensorError {
  const name = memory === 'image' ? 'The image buffer' : `Buffer ${memory}`;
  const message = `${name} cannot be trusted: filling it failed, the module restarted, or a reply came out of step.`;
  return new SensorError('buffer-lost', message, { confirmation });
}

function confirmMatch$(turn: Turn): Observable<never> {
  const { strays } = turn.link;
  // A stray during the check may have been the true verdict.
  return concat(
    proveModule$(turn),
    defer(() => (turn.link.strays === strays ? EMPTY : throwError(() => bufferLost('image')))),
  );
}

function proveModule$(turn: Turn): Observable<never> {
  return checkPairing$(turn.link, (page) => ask$(turn, commands.readNotepad, { page }));
}
