// Keeps the line's faults from being laid on the module.

import { catchError, concatMap, defer, of, type Observable } from 'rxjs';
import type { Prompt } from '../events.js';
import { isConfirmed$ } from '../link/index.js';
import * as CODE from '../protocol/codes.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { faultsIn } from './evidence.js';
import { failed, inFull, isPortError, skipped, type Probe, type Result } from './result.js';
import { NEEDS_FINGER, type Trial } from './trial.js';

const RUNS = 4;

/**
 * Runs a check. What it holds against the module is believed only if the line was clean meanwhile, or if the next run
 * finds the same.
 */
export function runCheck$(trial: Trial, probe: Probe, earlier: readonly Result[] = []): Observable<Prompt | Result> {
  const { exchanges } = trial.transcript;
  return defer(() => {
    const from = exchanges.length;
    const wasDisturbed = (): boolean => {
      const faults = faultsIn(exchanges);
      return exchanges.slice(from).some((exchange) => faults.has(exchange));
    };
    const believe$ = (result: Result): Observable<Prompt | Result> => {
      const isClaim = result.outcome === 'failed' || result.outcome === 'differs';
      const hasAsked = exchanges.length > from;
      if (!isClaim || !hasAsked || trial.stopped !== undefined || isSame(result, earlier.at(-1))) return of(result);
      // If the last reply was a stray, the true one comes ahead of a ping's.
      return isConfirmed$(trial.turn).pipe(
        catchError(() => of(false)),
        concatMap((isConfirmed) => {
          if (isConfirmed && !wasDisturbed()) return of(result);
          return earlier.length + 1 < RUNS ? runCheck$(trial, probe, [...earlier, result]) : of(defeat(trial));
        }),
      );
    };
    return defer(() => probe(trial)).pipe(
      catchError((error: unknown) => of(resultOf(trial, error, wasDisturbed()))),
      concatMap((event) => (event.type === 'result' ? believe$(event) : of(event))),
    );
  });
}

function isSame(result: Result, other: Result | undefined): boolean {
  const claim = ({ outcome, quirks, model }: Result): string => JSON.stringify([outcome, quirks, model]);
  return other !== undefined && claim(result) === claim(other);
}

function resultOf(trial: Trial, error: unknown, wasDisturbed: boolean): Result {
  // Without a line there is nothing to report.
  if (!(error instanceof SensorError) || error.code === 'closed' || !trial.line) throw error;
  if (!trial.finger && trial.needsScan(error)) return NEEDS_FINGER;
  const isLost = isPortError(error) || hasCode(error, 'wrong-sensor') || trial.turn.capacity === 0;
  if (isLost) trial.stopped = inFull(error);
  const mayBeTheLine =
    error.confirmation === CODE.packetError || hasCode(error, 'line-fault', 'no-response', 'buffer-lost');
  // What is lost on its way to the module leaves no trace, so on a poor line no trace is needed.
  const isLinesDoing = mayBeTheLine && (wasDisturbed || trial.tally.isPoor);
  if (isLost || isLinesDoing) return defeat(trial);
  if (!hasCode(error, 'finger-timeout', 'bad-scan')) return failed(inFull(error));
  trial.finger = undefined;
  return failed(`${inFull(error)} If nobody was at the sensor, this says nothing about the module.`);
}

function defeat(trial: Trial): Result {
  trial.defeated++;
  return skipped('The line was too poor to tell.');
}
