import * as E from '#either';
import { catchError, concat, concatMap, defer, map, of, tap, throwError, type Observable, type Observer } from 'rxjs';
import { hex } from '../protocol/bytes.js';
import type { Command } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { amend, hasCode, SensorError } from '../protocol/error.js';
import { REGISTERS } from '../protocol/parameters.js';
import { ask$, run$, whenReady$ } from './ask.js';
import type { Candidates } from './candidates.js';
import type { Session } from './session.js';
import { INTERNAL, type Turn } from './turn.js';

const MAX_TRIES = 4;

type Register = keyof typeof REGISTERS;

/** Whether a change is in force, or stored until the module's next power cycle. */
type Effect = 'now' | 'after-power-cycle';

/** One change of a setting. */
interface Change {
  /** For messages, such as "the baud rate is either 57600 or 9600". */
  readonly doubt: string;
  /** Whether the new value differs from the one in force, so that finding it shows that the command arrived. */
  readonly differs: boolean;
  /** Sends the command, and emits whether it got a clear OK, or the refusal that it got. */
  readonly send$: Observable<boolean | SensorError>;
  /** Finds the module again, and emits whether the new value is in force. */
  readonly holds$: Observable<boolean>;
  /** Whether the module, found again, reports the new value. It may do so before that is in force. */
  readonly isStored?: () => boolean;
  /** The values by which the link reaches the module, if this setting is one of those. */
  readonly candidates?: Pick<Candidates<number>, 'prefer'>;
}

/** Changes a setting, follows the module and confirms the change. Stopping halfway would part them, so it never does. */
export function changeSetting$(turn: Turn, name: Register | 'address' | 'password', value: number): Observable<Effect> {
  const change$ = (critical: Turn, session: Session): Observable<Effect> => {
    if (name === 'address') return apply$(addressChange(critical, value), value);
    if (name === 'password') return apply$(passwordChange(critical, value), value);
    // Over USB the speed is only a setting.
    if (name !== 'baudRate' || session.line.connection.imageDepth === 8)
      return apply$(registerChange(critical, session, name, value), value);
    return concat(
      checkHost$(critical, session, value),
      defer(() => apply$(speedChange(critical, value), value)).pipe(tap(() => session.assume({ baudRate: value }))),
    );
  };
  return whenReady$(turn, (session) => turn.critical$((critical) => change$(critical, session)));
}

/** A module that moves to a speed which the host cannot follow is stranded, so the host tries it first. */
function checkHost$(turn: Turn, { line, parameters }: Session, value: number): Observable<never> {
  const { baudRates, name } = turn[INTERNAL].link;
  const stranding = (cause: string): SensorError =>
    new SensorError('unsupported', `${name} ${cause}, so it could not follow the module. The baud rate is unchanged.`, {
      hint: 'Use an adapter that can, or leave the baud rate as it is.',
    });
  if (!line.connection.setBaudRate) throw stranding('cannot change its speed');
  const now = line.baudRate ?? parameters.baudRate;
  if (baudRates.current === undefined) baudRates.prefer(now);
  return line
    .tryBaudRate$(value)
    .pipe(
      concatMap((works) =>
        works ? line.setBaudRate$(now) : throwError(() => stranding(`cannot run at ${value} baud`)),
      ),
    );
}

function apply$({ doubt, differs, send$, holds$, isStored, candidates }: Change, value: number): Observable<Effect> {
  const try$ = (tries: number): Observable<Effect> =>
    send$.pipe(
      concatMap((reply) =>
        holds$.pipe(
          concatMap((holds): Observable<Effect> => {
            if (reply === true || (differs && (holds || isStored?.()))) return of(holds ? 'now' : 'after-power-cycle');
            if (reply !== false) throw reply;
            if (tries < MAX_TRIES) return try$(tries + 1);
            const message = `The change got no clear reply in ${tries} tries, and the old value is still in force.`;
            throw new SensorError('line-fault', message);
          }),
        ),
      ),
    );
  return try$(1).pipe(
    tap((effect) => effect === 'now' && candidates?.prefer(value)),
    catchError((error: unknown) => {
      if (!hasCode(error, 'no-response', 'disconnected')) throw error;
      throw amend(error, `The change is unconfirmed: ${doubt}.`, 'Try both values.');
    }),
  );
}

function registerChange(turn: Turn, session: Session, name: Register, value: number): Change {
  const { parameters } = session;
  return {
    doubt: `\`${name}\` is either ${parameters[name]} or ${value}`,
    differs: parameters[name] !== value,
    send$: acknowledged$(turn, commands.setSysPara, REGISTERS[name](value)).pipe(
      tap((reply) => reply === true && session.assume({ [name]: value })),
    ),
    holds$: findAgain$(turn, (found) => found.parameters[name] === value),
  };
}

function speedChange(turn: Turn, value: number): Change {
  const { link } = turn[INTERNAL];
  const { baudRates } = link;
  return {
    doubt: `the baud rate is either ${String(baudRates.current)} or ${value}`,
    differs: baudRates.current !== value,
    send$: acknowledged$(turn, commands.setSysPara, REGISTERS.baudRate(value)).pipe(tap(tryBoth(baudRates, value))),
    holds$: findAgain$(turn, () => baudRates.current === value),
    isStored: () => link.session?.parameters.baudRate === value,
    candidates: baudRates,
  };
}

function addressChange(turn: Turn, address: number): Change {
  const { addresses } = turn[INTERNAL].link;
  return {
    doubt: `the address is either ${hex(addresses.current, 8)} or ${hex(address, 8)}`,
    differs: addresses.current !== address,
    send$: acknowledged$(turn, commands.setAdder, { address }),
    holds$: findAgain$(turn, () => addresses.current === address),
    candidates: addresses,
  };
}

function passwordChange(turn: Turn, password: number): Change {
  const { link } = turn[INTERNAL];
  return {
    doubt: 'the password is either the old or the new one',
    differs: true,
    send$: acknowledged$(turn, commands.setPwd, { password }).pipe(tap(tryBoth(link.passwords, password))),
    holds$: ask$(turn, commands.vfyPwd, { password }).pipe(
      concatMap((answer) => {
        if (E.isRight(answer)) return of(true);
        // The refusal may have locked the module.
        link.session?.requirePassword('given');
        return findAgain$(turn, () => false);
      }),
    ),
    candidates: link.passwords,
  };
}

/** A refusal is checked too: it may be a copy of the last command's, while the module has made the change. */
function acknowledged$<Args>(turn: Turn, command: Command<Args, object>, args: Args): Change['send$'] {
  return run$(turn, command, args).pipe(
    map(() => true),
    catchError((error: unknown) => {
      if (hasCode(error, 'line-fault')) return of(false);
      if (hasCode(error, 'refused', 'unsupported')) return of(error);
      throw error;
    }),
  );
}

/** From the moment that the command may have arrived, even if the port is lost just then, both values are tried. */
function tryBoth<T>(candidates: Candidates<T>, value: T): Partial<Observer<boolean | SensorError>> {
  return {
    next: () => candidates.promote(value),
    error: (error: unknown) => hasCode(error, 'disconnected') && candidates.promote(value),
  };
}

function findAgain$(turn: Turn, holds: (session: Session) => boolean): Observable<boolean> {
  return defer(() => {
    turn[INTERNAL].link.session?.sync.lose();
    return whenReady$(turn, (session) => of(holds(session)));
  });
}
