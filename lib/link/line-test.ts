import { concat, concatMap, defer, EMPTY, find, from, map, of, range, tap, type Observable } from 'rxjs';
import { progress, type Progress } from '../events.js';
import { DEFAULT_ADDRESS } from '../protocol/packet.js';
import { BAUD_RATES } from '../protocol/parameters.js';
import { open$ } from './connect.js';
import type { Counts } from './counters.js';
import { ping$, type Ping } from './ping.js';
import type { Session } from './session.js';
import { INTERNAL, type Turn } from './turn.js';

const PINGS = 100;
const WAIT_MS = 200;
/** The speed that the user named gets more tries, which outlast a restart. */
const FIRST_TRIES = 6;

/** What is at the other end of the line. */
export interface LineTest extends Pick<Counts, 'noise' | 'echoes' | 'foreignAddress'> {
  readonly type: 'line-test';
  /** Absent if no module answered at any speed. */
  readonly found?: {
    /** The speed that the port was opened at, and the one at which the module answers. USB has neither. */
    readonly openedAt: number | undefined;
    readonly answersAt: number | undefined;
    /** The speed in its settings, unless it is locked. */
    readonly storedBaudRate: number | undefined;
    readonly sent: number;
    readonly failed: number;
  };
}

/** Looks for the module at every speed and measures the line. Commands reach it there until the turn ends. */
export function testLine$(turn: Turn): Observable<Progress | LineTest> {
  const { link, lock } = turn[INTERNAL];
  const leaveAsFound = (): void => {
    const rollBack = link.checkpoint();
    lock.addCleanUp(EMPTY.pipe(tap({ complete: rollBack })));
  };
  return lock.uninterruptible$(open$(link).pipe(tap(leaveAsFound))).pipe(concatMap((session) => sweep$(turn, session)));
}

function sweep$(turn: Turn, session: Session): Observable<Progress | LineTest> {
  const { link, lock } = turn[INTERNAL];
  const { line } = session;
  const openedAt = link.baudRates.current;
  const rates = [...new Set(line.connection.setBaudRate ? [openedAt, ...BAUD_RATES] : [openedAt])];
  const total = rates.length + PINGS;
  const counts = link.counters.mark();

  const from$ = (index: number): Observable<Progress | LineTest> => {
    if (index === rates.length) return of({ type: 'line-test', ...counts() });
    // The factory address is tried too. Its answer only counts as a foreign reply.
    const own = Array<number>(index === 0 ? FIRST_TRIES : 2).fill(link.addresses.current);
    const addresses = link.addresses.current === DEFAULT_ADDRESS ? own : [...own, DEFAULT_ADDRESS];
    const answer$ = from(addresses).pipe(
      concatMap((address) => probe$(turn, session, address)),
      find(isAnswered),
    );
    return concat(
      of(progress(index, total)),
      lock.uninterruptible$(line.setBaudRate$(rates[index])),
      answer$.pipe(concatMap((ping) => (ping ? measure$(turn, session, ping, total) : from$(index + 1)))),
    );
  };
  return from$(0);
}

function measure$(turn: Turn, session: Session, { answer }: Ping, total: number): Observable<Progress | LineTest> {
  const { link } = turn[INTERNAL];
  const speeds = { openedAt: link.baudRates.current, answersAt: session.line.baudRate };
  link.baudRates.promote(speeds.answersAt);
  const counts = link.counters.mark();
  let failed = 0;

  const pings$ = range(1, PINGS).pipe(
    concatMap(() => probe$(turn, session, link.addresses.current)),
    map((ping, i) => {
      if (!isAnswered(ping)) failed++;
      return progress(total - PINGS + i + 1, total);
    }),
  );
  const result$ = defer(() => {
    session.sync.lose();
    const found = { ...speeds, storedBaudRate: answer?.parameters.baudRate, sent: PINGS, failed };
    return of<LineTest>({ type: 'line-test', ...counts(), found });
  });
  return concat(pings$, result$);
}

function probe$({ [INTERNAL]: { link, lock } }: Turn, session: Session, address: number): Observable<Ping> {
  return lock.uninterruptible$(ping$(link, session, address, WAIT_MS));
}

function isAnswered({ answer, lockedAt }: Ping): boolean {
  return answer !== undefined || lockedAt !== undefined;
}
