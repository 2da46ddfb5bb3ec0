import { catchError, concatMap, map, of, type Observable } from 'rxjs';
import type { Progress } from '../events.js';
import { abilities$, type Ability } from '../settings/abilities.js';
import { count$ } from '../library/index.js';
import { testLine$, type LineTest, type Sensor, type Turn } from '../link/index.js';
import { hasCode, SensorError } from '../protocol/error.js';
import {
  absence,
  hostFindings,
  lineFindings,
  needsModel,
  otherBaudRate,
  working,
  type Finding,
} from '../settings/findings.js';
import { flow$ } from './flow.js';

/** What is on the other end of the line. */
export interface Diagnosis {
  /** Tells this event from the others. */
  readonly type: 'diagnosis';
  /** The speed at which the module answers, or `null` if none did. */
  readonly baudRate: number | null;
  /** The share of commands that got no good reply, from 0 to 1, or `null` if no module answered. */
  readonly errorRate: number | null;
  /** At least one, the most important first. */
  readonly findings: readonly Finding[];
  /** What the module can do, and what it costs where it cannot. Absent if that could not be tried. */
  readonly abilities?: readonly Ability[];
}

/**
 * Looks for the module at all 12 baud rates that the transport can set, measures the line with 100 commands, tries what the module can do, and
 * says what to do next. It changes nothing that the module stores. Ends with `diagnosis`, and fails only if the port does.
 */
export function diagnose$(sensor: Sensor): Observable<Progress | Diagnosis> {
  return flow$(sensor, (turn) =>
    testLine$(turn).pipe(concatMap((event) => (event.type === 'progress' ? of(event) : explain$(turn, event)))),
  );
}

function explain$(turn: Turn, test: LineTest): Observable<Diagnosis> {
  const { found } = test;
  if (!found) {
    const findings = test.interference
      ? [...hostFindings(test), absence(test)]
      : [absence(test), ...hostFindings(test)];
    return of({ type: 'diagnosis', baudRate: null, errorRate: null, findings });
  }
  const { storedBaudRate, refusal, failed, sent } = found;
  // Behind a plain bridge the host's speed is only the user's word, and the module knows better.
  const { openedAt, answersAt } =
    test.isFixed && found.answersAt ? { ...found, answersAt: storedBaudRate ?? found.answersAt } : found;
  const moved = answersAt !== undefined && openedAt !== undefined && answersAt !== openedAt;
  const unnamed = refusal !== undefined && turn.model.capacity === undefined;
  return (unnamed ? of(needsModel(refusal, answersAt)) : access$(turn, answersAt)).pipe(
    concatMap((aboutModule) => {
      const diagnosis: Diagnosis = {
        type: 'diagnosis',
        baudRate: answersAt ?? storedBaudRate ?? null,
        errorRate: failed / sent,
        findings: [
          ...(moved ? [otherBaudRate(answersAt, openedAt)] : []),
          aboutModule,
          ...hostFindings(test),
          ...lineFindings(test, found),
        ],
      };
      if (aboutModule.code !== 'working') return of(diagnosis);
      return abilities$(turn).pipe(
        map((abilities) => ({ ...diagnosis, abilities })),
        // A poor line says nothing of what the module can do.
        catchError((error: unknown) => {
          if (error instanceof SensorError && !hasCode(error, 'disconnected', 'port-busy', 'closed'))
            return of(diagnosis);
          throw error;
        }),
      );
    }),
  );
}

/** Some locked modules answer ReadSysPara, so only another command shows whether this one can be used. */
export function access$(turn: Turn, baudRate: number | undefined): Observable<Finding> {
  return count$(turn).pipe(
    map(() => working(baudRate)),
    catchError((error: unknown) => {
      if (hasCode(error, 'password-required', 'wrong-password')) return of(findingOf('locked', error));
      if (hasCode(error, 'wrong-sensor')) return of(findingOf('wrong-sensor', error));
      if (hasCode(error, 'no-response', 'line-fault')) return of(findingOf('poor-line', error));
      throw error;
    }),
  );
}

function findingOf(code: Finding['code'], { message, hint }: SensorError): Finding {
  return { code, message, hint };
}
