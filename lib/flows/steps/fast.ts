import { catchError, concat, concatMap, defer, EMPTY, ignoreElements, of, throwError, type Observable } from 'rxjs';
import type { Session } from '../../link/session.js';
import { Turn } from '../../link/turn.js';
import { hasCode, SensorError } from '../../protocol/error.js';
import { isResult } from '../events.js';
import { setBaudRate$, setRegister$, type Effect } from './settings.js';

const FAST = { baudRate: 115200, packetSize: 256 };

/** How a bulk job uses the line. */
export interface BulkOptions {
  /** Raises a serial line to 115200 baud and 256-byte packets for the job, if the module follows, and puts both back. */
  readonly fast?: boolean;
}

/** Runs a job at full speed. The settings are back before its result or its error, and after an unsubscription. */
export function fast$<E extends { readonly type: string }>(
  turn: Turn,
  session: Session,
  job$: Observable<E>,
): Observable<E> {
  const { line, parameters: found } = session;
  // If the two speeds differ, a change is waiting for a power cycle, and putting things back would undo it.
  if (!line.connection.setBaudRate || line.baudRate !== found.baudRate) return job$;

  const raised = new Set<keyof typeof FAST>();
  const set$ = (on: Turn, name: keyof typeof FAST, value: number): Observable<Effect> =>
    name === 'baudRate' ? setBaudRate$(on, value) : setRegister$(on, name, value);

  const lower$ = (name: keyof typeof FAST): Observable<never> =>
    defer(() => {
      // A new turn, so that it reconnects if the job ended with the loss of the port.
      return raised.delete(name) ? set$(new Turn(turn.link), name, found[name]).pipe(ignoreElements()) : EMPTY;
    });
  const putBack$ = turn.duty$(concat(lower$('packetSize'), lower$('baudRate')));

  const raise$ = (name: keyof typeof FAST, then$: Observable<never>): Observable<never> =>
    defer(() => {
      if (found[name] === FAST[name]) return then$;
      raised.add(name);
      return set$(turn, name, FAST[name]).pipe(
        catchError((error: unknown) => {
          if (!hasCode(error, 'refused', 'unsupported')) throw error;
          raised.delete(name);
          return of('refused');
        }),
        concatMap((effect) => (effect === 'now' ? then$ : putBack$)),
      );
    });

  const stranded = (error: unknown): unknown => {
    if (!(error instanceof SensorError)) return error;
    const { code, message, hint, confirmation, slot, transient } = error;
    const left = `${message} The module may have been left at ${FAST.baudRate} baud with ${FAST.packetSize}-byte packets.`;
    const advice = `${hint} Then set the baud rate back to ${found.baudRate} and the packet size to ${found.packetSize}.`;
    return new SensorError(code, left, { hint: advice, confirmation, slot, transient, cause: error });
  };
  const putBackOr$ = (error?: unknown): Observable<never> =>
    putBack$.pipe(catchError((failure: unknown) => throwError(() => stranded(error ?? failure))));

  turn.afterwards(putBack$);
  return concat(raise$('baudRate', raise$('packetSize', EMPTY)), job$).pipe(
    catchError((error: unknown) =>
      concat(
        putBackOr$(error),
        throwError(() => error),
      ),
    ),
    concatMap((event) => (isResult(event) ? concat(putBackOr$(), of(event)) : of(event))),
  );
}
