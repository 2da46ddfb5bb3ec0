import * as E from '#either';
import { catchError, concatMap, defer, of, type Observable } from 'rxjs';
import { orThrow } from '../protocol/check.js';
import { request, type Command, type Request } from '../protocol/command.js';
import { refusal } from '../protocol/confirmation.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { answer$, whenReady$, type Answer } from './ask.js';
import { failedAlike, NO_TRIES, type Tries } from './resend.js';
import { Lack } from './support.js';
import type { Turn } from './turn.js';

const MAX_ROUNDS = 3;
const MAX_REFUSALS = 3;

interface OptionalOptions {
  /** The refusals that are part of the command's work, such as "the slot is empty". */
  readonly usual?: readonly number[];
  /** For an answer that only saves time: two tries, and a poor line too gives a lack, though it is not remembered. */
  readonly hint?: boolean;
  /** For a command that others wait behind: two tries, and a poor line is still an error. */
  readonly brief?: boolean;
}

/** Uploads that lacked the same packet at every try. A line could do that, so they are not remembered as a lack. */
const shortUploads = new WeakSet<SensorError>();

/** Whether an error says that the module cannot do something, so that there is no point in asking again now. */
export function isLack(error: unknown): boolean {
  return hasCode(error, 'unsupported') || (error instanceof SensorError && shortUploads.has(error));
}

/** As `ask$`, for a command that a module may lack. A lack is remembered for the session. Line faults are errors. */
export function askOptional$<Args, Reply>(
  turn: Turn,
  command: Command<Args, Reply>,
  args: NoInfer<Args>,
  options: OptionalOptions = {},
): Observable<Answer<Reply> | Lack> {
  const tries = options.hint || options.brief ? { ...NO_TRIES, limit: 2 } : NO_TRIES;
  return defer(() => optional$(turn, orThrow(request(command, args)), tries, options));
}

export function optional$<Reply>(
  turn: Turn,
  built: Request<Reply>,
  tries: Tries,
  { usual = [], hint }: OptionalOptions = {},
): Observable<Answer<Reply> | Lack> {
  const { opcode } = built;
  return whenReady$(turn, ({ support, line, sync }) => {
    const known = support.lackOf(opcode);
    if (known && (tries.limit || !known.tentative)) return of(known);
    const try$ = (lastCode?: number, refusals = 1): Observable<Answer<Reply> | Lack> =>
      answer$(turn, built, { ...tries, patient: support.lossy }).pipe(
        concatMap((answer) => {
          if (E.isLeft(answer) && usual.includes(answer.left)) support.worked(opcode);
          if (E.isRight(answer)) return of(answer);
          const unknown = refusal(built, answer.left).code === 'unsupported';
          if (support.hasWorked(opcode) && (!unknown || lastCode !== undefined || tries.limit)) return of(answer);
          // One refusal may be a passing fault, or a late or doubled one of another command.
          if (lastCode === undefined || (unknown && answer.left !== lastCode && refusals < MAX_REFUSALS)) {
            sync.lose();
            return try$(answer.left, refusals + 1);
          }
          return of(
            answer.left === lastCode
              ? support.lacks(opcode, new Lack(refusal(built, lastCode).message, lastCode))
              : answer,
          );
        }),
      );
    const round$ = (rounds: number): Observable<Answer<Reply> | Lack> =>
      try$().pipe(
        catchError((error: unknown) => {
          if (line.isEnded || !hasCode(error, 'no-response', 'line-fault', 'unsupported')) throw error;
          const lack = new Lack(error.message, error.confirmation, tries.limit !== undefined);
          const untried = !support.hasWorked(opcode);
          if (failedAlike(error) && untried) {
            if (!built.upload || error.code !== 'line-fault') return of(support.lacks(opcode, lack));
            shortUploads.add(error);
          }
          if (hint) return of(lack);
          // One line fault among the tries is enough to hide that the module meets them all the same way.
          if (untried && !failedAlike(error) && !tries.limit && rounds < MAX_ROUNDS) return round$(rounds + 1);
          throw error;
        }),
      );
    return round$(1);
  });
}

/** The error for work that cannot be done without a command. */
export function cannot(what: string, { reason, confirmation }: Lack, hint: string): SensorError {
  return new SensorError('unsupported', `${what} ${reason}`, { confirmation, hint });
}
