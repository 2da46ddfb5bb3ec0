import * as E from '#either';
import { catchError, concat, concatMap, defer, EMPTY, map, of, tap, type Observable } from 'rxjs';
import { hex } from '../../protocol/bytes.js';
import { commands } from '../../protocol/commands.js';
import { amend, hasCode, SensorError } from '../../protocol/error.js';
import { REGISTERS } from '../../protocol/parameters.js';
import { TRIES } from '../limits.js';
import { tryUpTo$ } from '../operators.js';
import type { Candidates } from '../session/candidates.js';
import type { Session } from '../session/session.js';
import { critical$ } from '../turns/finish.js';
import { INTERNAL, type Turn } from '../turns/turn.js';
import { ask$, run$, whenReady$ } from './ask.js';

type Setting = keyof typeof REGISTERS | 'address' | 'password';

/** Whether a change is in force, or stored until the module's next power cycle. */
type Effect = 'now' | 'after-power-cycle';

const NAMES: Partial<Record<Setting, string>> = { baudRate: 'the baud rate', address: 'the address' };

/** Changes a setting, follows the module and confirms the change. Stopping halfway would part them, so it never does. */
export function changeSetting$(turn: Turn, name: Setting, value: number): Observable<Effect> {
  const { link } = turn[INTERNAL];
  return whenReady$(turn, (session) => {
    // The link reaches the module by these three, though over USB the speed is only a setting.
    const speed = name === 'baudRate' && session.line.kind !== 'usb';
    const candidates = speed
      ? link.baudRates
      : name === 'address'
        ? link.addresses
        : name === 'password'
          ? link.passwords
          : undefined;
    return critical$(turn, (critical) =>
      concat(
        speed ? checkHost$(turn, session, value) : EMPTY,
        defer(() => change$(critical, session, name, value, candidates)),
      ),
    );
  });
}

/** A module that moves to a speed which the host cannot follow is stranded, so the host tries it first. */
function checkHost$(turn: Turn, { line, parameters }: Session, value: number): Observable<never> {
  const { baudRates, name } = turn[INTERNAL].link;
  const now = line.baudRate ?? parameters.baudRate;
  const cause = line.connection.setBaudRate ? `cannot run at ${value} baud` : 'cannot change its speed';
  const message = `${name} ${cause}, so it could not follow the module. The baud rate is unchanged.`;
  return line.setBaudRate$(value).pipe(
    concatMap((works) => {
      if (!works || !line.connection.setBaudRate)
        throw new SensorError('unsupported', message, {
          hint: 'Use an adapter or a bridge that can, or leave the baud rate as it is.',
        });
      if (baudRates.current === undefined) baudRates.prefer(now);
      return line.setBaudRate$(now);
    }),
    concatMap(() => EMPTY),
  );
}

function change$(
  turn: Turn,
  session: Session,
  name: Setting,
  value: number,
  candidates?: Candidates<number | undefined>,
): Observable<Effect> {
  const reported = (): number | undefined => (name === 'password' ? undefined : session.parameters[name]);
  const inForce = (): number | undefined => (candidates ? candidates.current : reported());
  const before = name === 'password' ? undefined : inForce();
  const holds$ =
    name === 'password' ? isPassword$(turn, session, value) : findAgain$(turn, session, () => inForce() === value);
  const attempt$ = send$(turn, name, value).pipe(
    // From the moment that the command may have arrived, even if the port is lost just then, both values are tried.
    tap({
      next: (reply) => {
        candidates?.promote(value);
        if (reply === true && name !== 'password' && name !== 'address') session.assume({ [name]: value });
      },
      error: (error: unknown) => hasCode(error, 'disconnected', 'port-busy') && candidates?.promote(value),
    }),
    concatMap((reply) =>
      holds$.pipe(
        concatMap((holds): Effect[] => {
          // Finding a new value shows that the command arrived. A module may report one before it is in force.
          if (reply === true || (before !== value && (holds || reported() === value)))
            return [holds ? 'now' : 'after-power-cycle'];
          if (reply !== false) throw reply;
          return [];
        }),
      ),
    ),
  );
  const unclear = (): SensorError =>
    new SensorError(
      'line-fault',
      `The change got no clear reply in ${TRIES.setting} tries, and the old value is still in force.`,
    );
  return tryUpTo$(TRIES.setting, unclear, () => attempt$).pipe(
    tap((effect) => effect === 'now' && candidates?.prefer(value)),
    catchError((error: unknown) => {
      if (!hasCode(error, 'no-response', 'disconnected', 'port-busy')) throw error;
      const values = [before ?? 0, value].map((one) => (name === 'address' ? hex(one, 8) : one)).join(' or ');
      const doubt =
        name === 'password'
          ? 'the password is either the old or the new one'
          : `${NAMES[name] ?? `\`${name}\``} is either ${values}`;
      // The module answered a moment ago, so the wiring is not in doubt.
      const leftBehind = name === 'baudRate' && session.line.kind !== 'usb' && error.code === 'no-response';
      const details = leftBehind && before !== undefined ? { hint: `Try both values. ${wayBack(before, value)}` } : {};
      throw amend(error, `The change is unconfirmed: ${doubt}.`, 'Try both values.', details);
    }),
  );
}

/** Nothing tells the host that the rate of its port is not the rate at the module. */
function wayBack(old: number, now: number): string {
  return (
    `An adapter that keeps its own rate, such as an Arduino with a passthrough sketch or a bridge behind socat, cannot follow the module: set it to ${now} baud. ` +
    `To get back from there, run \`r301t config set baud ${old} --baud ${now}\`, and set the adapter to ${old} again.`
  );
}

/** Emits whether the command got a clear OK, or else its refusal. That is checked too, since it may be a stray. */
function send$(turn: Turn, name: Setting, value: number): Observable<boolean | SensorError> {
  return defer(() => {
    if (name === 'address') return run$(turn, commands.setAdder, { address: value });
    if (name === 'password') return run$(turn, commands.setPwd, { password: value });
    return run$(turn, commands.setSysPara, REGISTERS[name](value));
  }).pipe(
    map(() => true),
    catchError((error: unknown) => {
      if (!hasCode(error, 'line-fault', 'refused', 'unsupported')) throw error;
      return of(error.code !== 'line-fault' && error);
    }),
  );
}

function isPassword$(turn: Turn, session: Session, password: number): Observable<boolean> {
  return ask$(turn, commands.vfyPwd, { password }).pipe(
    concatMap((answer) => {
      if (E.isRight(answer)) return of(true);
      // The refusal may have locked the module.
      session.requirePassword('given');
      return findAgain$(turn, session, () => false);
    }),
  );
}

function findAgain$(turn: Turn, { order }: Session, holds: () => boolean): Observable<boolean> {
  return whenReady$(turn, () => of(holds())).pipe(tap({ subscribe: () => order.lose() }));
}
