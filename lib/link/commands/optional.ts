// A check is evidence, never a precondition: where a module cannot give one kind, the next best is used.

import * as E from '#either';
import { catchError, concatMap, of, throwError, type Observable, type OperatorFunction } from 'rxjs';
import { orThrow } from '../../protocol/check.js';
import { request, type Command } from '../../protocol/command.js';
import { refusal } from '../../protocol/confirmation.js';
import { hasCode, SensorError } from '../../protocol/error.js';
import { TRIES } from '../limits.js';
import { Lack } from '../session/support.js';
import type { Turn } from '../turns/turn.js';
import { attempt$, whenReady$, type Answer, type AskOptions } from './ask.js';
import { GaveUp } from './give-up.js';

interface OptionalOptions extends Pick<AskOptions, 'checked' | 'reads'> {
  /** The refusals that are part of the command's work, such as "the slot is empty". */
  readonly usual?: readonly number[];
  /** For a command that only saves time, or that others wait behind. It gets few tries, and any failure is a lack. */
  readonly quick?: boolean;
}

/** The error for work that needs what a {@link Lack} is about. */
class Lacking extends SensorError {}

/** As `ask$`, for a command that a module may lack. A lack is remembered for the session. Line faults are errors. */
export function askOptional$<Args, Reply>(
  turn: Turn,
  command: Command<Args, Reply>,
  args: NoInfer<Args>,
  { usual = [], quick, ...options }: OptionalOptions = {},
): Observable<Answer<Reply> | Lack> {
  const { opcode, upload } = command;
  return whenReady$(turn, ({ support, order }) => {
    const known = support.lackOf(opcode);
    if (known && (quick || known.certain)) return of(known);
    const built = orThrow(request(command, args));
    const tries = quick ? TRIES.quick : support.hasWorked(opcode) ? TRIES.command : TRIES.optional;

    const lackOf = ({ error, steady }: GaveUp): Lack => {
      const { code, message, hint, confirmation } = error;
      const lacking = steady && !support.hasWorked(opcode) && code !== 'password-required';
      // A line can lose the same packet of an upload at every try.
      if (lacking && !(upload && code === 'line-fault'))
        return support.lacks(opcode, new Lack(message, confirmation, 'unsupported', !quick));
      if (lacking || quick) return new Lack(message, confirmation, code, true, hint);
      throw error;
    };
    const try$ = (refusals: readonly number[]): Observable<Answer<Reply> | Lack> =>
      attempt$(turn, built, { ...options, tries }).pipe(
        concatMap((answer) => {
          if (answer instanceof GaveUp) return of(lackOf(answer));
          if (E.isRight(answer)) return of(answer);
          if (usual.includes(answer.left)) support.worked(opcode);
          const { code, message } = refusal(command, answer.left);
          const [hasWorked, repeated] = [support.hasWorked(opcode), answer.left === refusals.at(-1)];
          if (repeated && !hasWorked) return of(support.lacks(opcode, new Lack(message, answer.left)));
          if (repeated || (hasWorked && (quick || code !== 'unsupported'))) return of(answer);
          if (refusals.length + 1 === TRIES.agreement) return of(answer);
          // One refusal may be a passing fault, or a stray.
          order.lose();
          return try$([...refusals, answer.left]);
        }),
      );
    return try$([]);
  });
}

/** The error for work that cannot be done without a command. */
export function cannot(what: string, lack: Lack, hint: string): SensorError {
  const { reason, confirmation, code } = lack;
  return code === 'unsupported'
    ? new Lacking(code, `${what} ${reason}`, { confirmation, hint })
    : new Lacking(code, reason, { confirmation, hint: lack.hint });
}

/** Whether an error says that the module cannot do something, so that there is no point in asking again now. */
export function isLack(error: unknown): boolean {
  return error instanceof Lacking || hasCode(error, 'unsupported');
}

/** Goes on with `next$` if the module lacks what the source needs. A line fault stays an error, and lowers no guard. */
export function orElse<T, U>(next$: Observable<U>): OperatorFunction<T, T | U> {
  return catchError((error: unknown) => (isLack(error) ? next$ : throwError(() => error)));
}
