import * as E from '#either';
import {
  catchError,
  concat,
  concatMap,
  defer,
  ignoreElements,
  map,
  of,
  tap,
  type Observable,
  type Observer,
} from 'rxjs';
import { ask$, ready$ } from '../../link/ask.js';
import type { Candidates } from '../../link/candidates.js';
import type { Session } from '../../link/session.js';
import type { Turn } from '../../link/turn.js';
import { hex } from '../../protocol/bytes.js';
import type { Command } from '../../protocol/command.js';
import { commands } from '../../protocol/commands.js';
import { refusal } from '../../protocol/confirmation.js';
import { amend, hasCode, SensorError } from '../../protocol/error.js';
import { REGISTERS } from '../../protocol/parameters.js';

const MAX_TRIES = 4;

/** Whether a change is in force, or stored until the module's next power cycle. */
export type Effect = 'now' | 'after-power-cycle';

/** One change of a setting. */
interface Change {
  /** For messages, such as "the baud rate is either 57600 or 9600". */
  readonly doubt: string;
  /** Whether the new value differs from the one in force, so that finding it shows that the command arrived. */
  readonly differs: boolean;
  /** Sends the command, and emits whether it got a clear OK. */
  readonly tell$: Observable<boolean>;
  /** Finds the module again, and emits whether the new value is in force. */
  readonly holds$: Observable<boolean>;
}

export function setRegister$(turn: Turn, name: keyof typeof REGISTERS, value: number): Observable<Effect> {
  return change$(turn, ({ parameters }) => ({
    doubt: `\`${name}\` is either ${parameters[name]} or ${value}`,
    differs: parameters[name] !== value,
    tell$: tell$(turn, commands.setSysPara, REGISTERS[name](value)),
    holds$: findAgain$(turn).pipe(map((session) => session.parameters[name] === value)),
  }));
}

export function setBaudRate$(turn: Turn, value: number): Observable<Effect> {
  const { baudRates } = turn.link;
  return ready$(turn).pipe(
    concatMap(({ line }) => {
      if (line.baudRate === undefined) return setRegister$(turn, 'baudRate', value);
      if (!line.connection.setBaudRate) {
        throw new SensorError(
          'unsupported',
          `${turn.link.name} cannot change its speed, so it could not follow the module.`,
        );
      }
      return change$(turn, () => ({
        doubt: `the baud rate is either ${String(baudRates.current)} or ${value}`,
        differs: baudRates.current !== value,
        tell$: tell$(turn, commands.setSysPara, REGISTERS.baudRate(value)).pipe(tap(expect(baudRates, value))),
        holds$: follow$(turn, baudRates, value),
      }));
    }),
    tap((effect) => effect === 'now' && baudRates.current === value && baudRates.prefer(value)),
  );
}

export function setAddress$(turn: Turn, address: number): Observable<Effect> {
  const { addresses } = turn.link;
  return change$(turn, () => ({
    doubt: `the address is either ${hex(addresses.current, 8)} or ${hex(address, 8)}`,
    differs: addresses.current !== address,
    tell$: tell$(turn, commands.setAdder, { address }),
    holds$: follow$(turn, addresses, address),
  })).pipe(tap((effect) => effect === 'now' && addresses.prefer(address)));
}

export function setPassword$(turn: Turn, password: number): Observable<Effect> {
  const { passwords } = turn.link;
  const holds$ = ask$(turn, commands.vfyPwd, { password }).pipe(
    concatMap((answer) => {
      if (E.isRight(answer)) return of(true);
      // The refusal may have locked the module.
      if (turn.link.session) turn.link.session.verify = 'given';
      return concat(findAgain$(turn).pipe(ignoreElements()), of(false));
    }),
  );
  return change$(turn, () => ({
    doubt: 'the password is either the old or the new one',
    differs: true,
    tell$: tell$(turn, commands.setPwd, { password }).pipe(tap(expect(passwords, password))),
    holds$,
  })).pipe(tap((effect) => effect === 'now' && passwords.prefer(password)));
}

/** Stopping halfway would leave the link and the module apart, so a change always runs to its end. */
function change$(turn: Turn, plan: (session: Session) => Change): Observable<Effect> {
  return ready$(turn).pipe(
    map(plan),
    concatMap(({ doubt, differs, tell$, holds$ }) => {
      const try$ = (tries: number): Observable<Effect> =>
        tell$.pipe(
          concatMap((told) =>
            holds$.pipe(
              concatMap((holds): Observable<Effect> => {
                if (told || (holds && differs)) return of(holds ? 'now' : 'after-power-cycle');
                if (tries < MAX_TRIES) return try$(tries + 1);
                throw new SensorError(
                  'line-fault',
                  `The change got no clear reply in ${tries} tries, and the old value is still in force.`,
                );
              }),
            ),
          ),
        );
      return turn.duty$(try$(1)).pipe(
        catchError((error: unknown) => {
          if (!hasCode(error, 'no-response', 'disconnected')) throw error;
          throw amend(error, `The change is unconfirmed: ${doubt}.`, 'Try both values.');
        }),
      );
    }),
  );
}

function tell$<Args>(turn: Turn, command: Command<Args, object>, args: Args): Observable<boolean> {
  return ask$(turn, command, args).pipe(
    map((answer) => {
      if (E.isLeft(answer)) throw refusal(command, answer.left);
      return true;
    }),
    catchError((error: unknown) => {
      if (hasCode(error, 'line-fault')) return of(false);
      throw error;
    }),
  );
}

/** From the moment that the command may have arrived, even if the port is lost just then, both values are tried. */
function expect<T>(candidates: Candidates<T>, value: T): Partial<Observer<boolean>> {
  return {
    next: () => candidates.promote(value),
    error: (error: unknown) => hasCode(error, 'disconnected') && candidates.promote(value),
  };
}

function findAgain$(turn: Turn): Observable<Session> {
  return defer(() => {
    turn.link.fallOutOfStep();
    return ready$(turn);
  });
}

function follow$<T>(turn: Turn, candidates: Candidates<T>, value: T): Observable<boolean> {
  return findAgain$(turn).pipe(map(() => candidates.current === value));
}
