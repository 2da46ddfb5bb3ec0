import * as E from '#either';
import { catchError, concatMap, defer, map, of, tap, type Observable, type Observer } from 'rxjs';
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
  /** Sends the command, and emits whether it got a clear OK. */
  readonly send$: Observable<boolean>;
  /** Finds the module again, and emits whether the new value is in force. */
  readonly holds$: Observable<boolean>;
  /** The values by which the link reaches the module, if this setting is one of those. */
  readonly candidates?: Pick<Candidates<number>, 'prefer'>;
}

/** Changes a setting, follows the module and confirms the change. Stopping halfway would part them, so it never does. */
export function changeSetting$(turn: Turn, name: Register | 'address' | 'password', value: number): Observable<Effect> {
  const plan = (critical: Turn, session: Session): Change => {
    if (name === 'address') return addressChange(critical, value);
    if (name === 'password') return passwordChange(critical, value);
    if (name === 'baudRate' && session.line.baudRate !== undefined) return speedChange(critical, session, value);
    return registerChange(critical, session, name, value);
  };
  return whenReady$(turn, (session) => turn.critical$((critical) => apply$(plan(critical, session), value)));
}

function apply$({ doubt, differs, send$, holds$, candidates }: Change, value: number): Observable<Effect> {
  const try$ = (tries: number): Observable<Effect> =>
    send$.pipe(
      concatMap((acknowledged) =>
        holds$.pipe(
          concatMap((holds): Observable<Effect> => {
            if (acknowledged || (holds && differs)) return of(holds ? 'now' : 'after-power-cycle');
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

function registerChange(turn: Turn, { parameters }: Session, name: Register, value: number): Change {
  return {
    doubt: `\`${name}\` is either ${parameters[name]} or ${value}`,
    differs: parameters[name] !== value,
    send$: acknowledged$(turn, commands.setSysPara, REGISTERS[name](value)),
    holds$: findAgain$(turn, (session) => session.parameters[name] === value),
  };
}

function speedChange(turn: Turn, { line }: Session, value: number): Change {
  const { baudRates, name } = turn[INTERNAL].link;
  if (!line.connection.setBaudRate) {
    throw new SensorError('unsupported', `${name} cannot change its speed, so it could not follow the module.`);
  }
  return {
    doubt: `the baud rate is either ${String(baudRates.current)} or ${value}`,
    differs: baudRates.current !== value,
    send$: acknowledged$(turn, commands.setSysPara, REGISTERS.baudRate(value)).pipe(tap(tryBoth(baudRates, value))),
    holds$: findAgain$(turn, () => baudRates.current === value),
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

function acknowledged$<Args>(turn: Turn, command: Command<Args, object>, args: Args): Observable<boolean> {
  return run$(turn, command, args).pipe(
    map(() => true),
    catchError((error: unknown) => {
      if (hasCode(error, 'line-fault')) return of(false);
      throw error;
    }),
  );
}

/** From the moment that the command may have arrived, even if the port is lost just then, both values are tried. */
function tryBoth<T>(candidates: Candidates<T>, value: T): Partial<Observer<boolean>> {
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
