import { catchError, concat, concatMap, defer, EMPTY, find, from, map, of, range, tap, type Observable } from 'rxjs';
import { open$ } from '../link/connect.js';
import { fence$, type Fence } from '../link/fence.js';
import type { Sensor } from '../link/sensor.js';
import type { Session } from '../link/session.js';
import type { Turn } from '../link/turn.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { DEFAULT_ADDRESS } from '../protocol/packet.js';
import { BAUD_RATES } from '../protocol/parameters.js';
import { progress, type Progress } from './events.js';
import { absence, lineFindings, otherBaudRate, working, type Finding } from './steps/findings.js';
import { flow$ } from './steps/flow.js';
import { count$ } from './steps/slots.js';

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

const SAMPLES = 100;
const WAIT_MS = 200;
/** The speed that the user named gets more tries, which outlast a restart. */
const FIRST_TRIES = 6;

/**
 * Looks for the module at all 12 baud rates, measures the line with 100 commands, and says what to do next.
 * It changes nothing on the module. Ends with `diagnosis`, and fails only if the port does.
 */
export function diagnose$(sensor: Sensor): Observable<Progress | Diagnosis> {
  return flow$(sensor, (turn) =>
    turn
      .shield$(open$(turn.link).pipe(tap(() => leaveAsFound(turn))))
      .pipe(concatMap((session) => sweep$(turn, session))),
  );
}

/** The sensor keeps the speed that it was given, and a port that was opened only for the diagnosis is freed. */
function leaveAsFound(turn: Turn): void {
  const { link } = turn;
  const { current, all } = link.baudRates;
  const { everReady } = link;
  turn.afterwards(
    defer(() => {
      const moved = !all.includes(link.baudRates.current);
      link.baudRates.prefer(current, ...all);
      link.fallOutOfStep();
      if (moved) link.everReady = everReady;
      if (moved || !link.session?.ready) link.detach(new SensorError('closed', 'The diagnosis is over.'));
      return EMPTY;
    }),
  );
}

function sweep$(turn: Turn, session: Session): Observable<Progress | Diagnosis> {
  const { link } = turn;
  const { line } = session;
  const asked = link.baudRates.current;
  const rates = [...new Set(line.connection.setBaudRate ? [asked, ...BAUD_RATES] : [asked])];
  const total = rates.length + SAMPLES;
  line.overheard = { noise: 0, echoes: 0 };

  const from$ = (index: number): Observable<Progress | Diagnosis> => {
    if (index === rates.length) {
      return of({ type: 'diagnosis', baudRate: null, errorRate: null, findings: [absence(line.overheard)] });
    }
    // The factory address is tried too. Its answer is overheard rather than taken.
    const own = Array<number>(index === 0 ? FIRST_TRIES : 2).fill(link.addresses.current);
    const addresses = link.addresses.current === DEFAULT_ADDRESS ? own : [...own, DEFAULT_ADDRESS];
    const answer$ = from(addresses).pipe(
      concatMap((address) => probe$(turn, session, address)),
      find(isAnswered),
    );
    return concat(
      of(progress(index, total)),
      turn.shield$(line.setBaudRate$(rates[index])),
      answer$.pipe(concatMap((fence) => (fence ? measure$(turn, session, fence, total) : from$(index + 1)))),
    );
  };
  return from$(0);
}

function measure$(turn: Turn, session: Session, { answer }: Fence, total: number): Observable<Progress | Diagnosis> {
  const { link } = turn;
  const { line } = session;
  const asked = link.baudRates.current;
  const found = line.baudRate;
  link.baudRates.promote(found);
  line.overheard = { noise: 0, echoes: 0 };
  let failed = 0;

  const samples$ = range(1, SAMPLES).pipe(
    concatMap(() => probe$(turn, session, link.addresses.current)),
    map((fence, i) => {
      if (!isAnswered(fence)) failed++;
      return progress(total - SAMPLES + i + 1, total);
    }),
  );
  const verdict$ = defer(() => {
    const aboutLine = lineFindings(failed, SAMPLES, line.overheard);
    const aboutSpeed =
      found !== undefined && asked !== undefined && found !== asked ? [otherBaudRate(found, asked)] : [];
    link.fallOutOfStep();
    return access$(turn, found).pipe(
      map((aboutModule): Diagnosis => ({
        type: 'diagnosis',
        baudRate: found ?? answer?.parameters.baudRate ?? null,
        errorRate: failed / SAMPLES,
        findings: [...aboutSpeed, aboutModule, ...aboutLine],
      })),
    );
  });
  return concat(samples$, verdict$);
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

function probe$(turn: Turn, session: Session, address: number): Observable<Fence> {
  return turn.shield$(fence$(turn.link, session, address, WAIT_MS));
}

function isAnswered({ answer, lockedAt }: Fence): boolean {
  return answer !== undefined || lockedAt !== undefined;
}
