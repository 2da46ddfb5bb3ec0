import {
  catchError,
  concat,
  concatMap,
  defer,
  EMPTY,
  ignoreElements,
  of,
  tap,
  throwError,
  type Observable,
} from 'rxjs';
import type { Session } from '../../link/session.js';
import { Turn } from '../../link/turn.js';
import { amend, hasCode } from '../../protocol/error.js';
import { isResult } from '../events.js';
import { setBaudRate$, setRegister$, type Effect } from './change-setting.js';

const FAST = { baudRate: 115200, packetSize: 256 };
type Name = keyof typeof FAST;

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
  const { link } = turn;
  const { line, parameters: found } = session;
  // If the two speeds differ, a change is waiting for a power cycle, and putting things back would undo it.
  if (!line.connection.setBaudRate || line.baudRate !== found.baudRate) return job$;

  const raised = new Set<Name>();
  const lower$ = (name: Name): Observable<never> =>
    defer(() => (raised.has(name) ? set$(turn, name, found[name]) : EMPTY)).pipe(
      tap(() => raised.delete(name)),
      ignoreElements(),
    );
  // A module that is out of reach gets its settings back when the sensor next connects.
  const lowerAll$: Observable<never> = concat(lower$('packetSize'), lower$('baudRate')).pipe(
    tap({ error: () => (link.unfinished$ = link.session ? undefined : lowerAll$) }),
  );
  const putBack$ = defer(() => (link.unfinished$ ? EMPTY : turn.duty$(lowerAll$)));
  const putBackOrSay$ = (error?: unknown): Observable<never> =>
    putBack$.pipe(catchError((failure: unknown) => throwError(() => stranded(error ?? failure, found))));

  const raise$ = (name: Name, then$: Observable<never>): Observable<never> =>
    defer(() => {
      if (found[name] === FAST[name]) return then$;
      raised.add(name);
      return turn.duty$(set$(turn, name, FAST[name])).pipe(
        catchError((error: unknown) => {
          if (!hasCode(error, 'refused', 'unsupported')) throw error;
          raised.delete(name);
          return of('refused');
        }),
        concatMap((effect) => (effect === 'now' ? then$ : putBackOrSay$())),
      );
    });

  turn.afterwards(putBack$);
  return concat(raise$('baudRate', raise$('packetSize', EMPTY)), job$).pipe(
    catchError((error: unknown) =>
      concat(
        putBackOrSay$(error),
        throwError(() => error),
      ),
    ),
    concatMap((event) => (isResult(event) ? concat(putBackOrSay$(), of(event)) : of(event))),
  );
}

/** In a new turn, which reconnects even if the job ended with the loss of the port. */
function set$(parent: Turn, name: Name, value: number): Observable<Effect> {
  const { link } = parent;
  const turn = new Turn(link, parent);
  return name === 'baudRate' ? setBaudRate$(turn, value) : setRegister$(turn, name, value);
}

function stranded(error: unknown, found: typeof FAST): unknown {
  return amend(
    error,
    `The module may have been left at ${FAST.baudRate} baud with ${FAST.packetSize}-byte packets.`,
    `Unless this sensor connects again, set the baud rate back to ${found.baudRate} and the packet size to ${found.packetSize}.`,
  );
}
