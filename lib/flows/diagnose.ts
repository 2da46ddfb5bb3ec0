import { catchError, concatMap, map, of, type Observable } from 'rxjs';
import type { Progress } from '../events.js';
import { count$ } from '../library/report.js';
import { testLine$, type LineTest, type Sensor, type Turn } from '../link/index.js';
import { hasCode, type SensorError } from '../protocol/error.js';
import { absence, lineFindings, otherBaudRate, working, type Finding } from '../settings/findings.js';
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
}

/**
 * Looks for the module at all 12 baud rates, measures the line with 100 commands, and says what to do next.
 * It changes nothing on the module. Ends with `diagnosis`, and fails only if the port does.
 */
export function diagnose$(sensor: Sensor): Observable<Progress | Diagnosis> {
  return flow$(sensor, (turn) =>
    testLine$(turn).pipe(concatMap((event) => (event.type === 'progress' ? of(event) : explain$(turn, event)))),
  );
}

function explain$(turn: Turn, test: LineTest): Observable<Diagnosis> {
  if (!test.found) return of({ type: 'diagnosis', baudRate: null, errorRate: null, findings: [absence(test)] });
  const { openedAt, answersAt, storedBaudRate, failed, sent } = test.found;
  const moved = answersAt !== undefined && openedAt !== undefined && answersAt !== openedAt;
  return access$(turn, answersAt).pipe(
    map((aboutModule) => ({
      type: 'diagnosis',
      baudRate: answersAt ?? storedBaudRate ?? null,
      errorRate: failed / sent,
      findings: [
        ...(moved ? [otherBaudRate(answersAt, openedAt)] : []),
        aboutModule,
        ...lineFindings(failed, sent, test),
      ],
    })),
  );
}

/** Some locked modules answer ReadSysPara, so only another command shows whether this one can be used. */
function access$(turn: Turn, baudRate: number | undefined): Observable<Finding> {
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
