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
import { isResult } from '../events.js';
import { addCleanUp, changeSetting$, type Module, type Turn } from '../link/index.js';
import { amend, hasCode } from '../protocol/error.js';

const FAST = { baudRate: 115200, packetSize: 256 };
type Name = keyof typeof FAST;

/** How a bulk job uses the line. */
export interface BulkOptions {
  /** Runs the job at 115200 baud with 256-byte packets, if the module accepts them, and then restores its settings. */
  readonly fast?: boolean | undefined;
}

/** Runs a job at full speed. The settings are back before its result or its error, and after an unsubscription. */
export function fast$<E extends { readonly type: string }>(
  turn: Turn,
  module: Module,
  job$: Observable<E>,
): Observable<E> {
  const { parameters: found } = module;
  // If the two speeds differ, a change is waiting for a power cycle, and putting things back would undo it.
  // Settings that the module does not report could not be put back at all.
  if (!module.canSetBaudRate || !module.reportsParameters || module.baudRate !== found.baudRate) return job$;

  const raised = new Set<Name>();
  const lower$ = (cleanUp: Turn, name: Name): Observable<never> =>
    defer(() => (raised.has(name) ? changeSetting$(cleanUp, name, found[name]) : EMPTY)).pipe(
      tap(() => raised.delete(name)),
      ignoreElements(),
    );
  const putBack$ = addCleanUp(turn, (cleanUp) => concat(lower$(cleanUp, 'packetSize'), lower$(cleanUp, 'baudRate')));
  const putBackOrSay$ = (error?: unknown): Observable<never> =>
    putBack$.pipe(catchError((failure: unknown) => throwError(() => stranded(error ?? failure, found, raised))));

  const raise$ = (name: Name, then$: Observable<never>): Observable<never> =>
    defer(() => {
      if (found[name] === FAST[name]) return then$;
      raised.add(name);
      return changeSetting$(turn, name, FAST[name]).pipe(
        catchError((error: unknown) => {
          if (!hasCode(error, 'refused', 'unsupported')) throw error;
          raised.delete(name);
          return of('refused');
        }),
        concatMap((effect) => (effect === 'now' ? then$ : putBackOrSay$())),
      );
    });

  return concat(raise$('baudRate', raise$('packetSize', EMPTY)), turn.yield$(), job$).pipe(
    catchError((error: unknown) =>
      concat(
        putBackOrSay$(error),
        throwError(() => error),
      ),
    ),
    concatMap((event) => (isResult(event) ? concat(putBackOrSay$(), of(event)) : of(event))),
  );
}

function stranded(error: unknown, found: typeof FAST, raised: ReadonlySet<Name>): unknown {
  const [packets, size] = raised.has('packetSize')
    ? [` with ${FAST.packetSize}-byte packets`, ` and the packet size to ${found.packetSize}`]
    : ['', ''];
  return amend(
    error,
    `The module may have been left at ${FAST.baudRate} baud${packets}.`,
    `Unless this sensor connects again, set the baud rate back to ${found.baudRate}${size}.`,
  );
}
