import { concat, concatMap, defer, EMPTY, from, map, of, range, takeWhile, tap, toArray, type Observable } from 'rxjs';
import { progress, type Progress } from '../../events.js';
import { monotonicNow } from '../../protocol/clock.js';
import { DEFAULT_ADDRESS, wireTime } from '../../protocol/packet.js';
import { BAUD_RATES } from '../../protocol/parameters.js';
import { open$ } from './connect.js';
import type { Counts } from '../line/counters.js';
import { PING_WAITS } from '../limits.js';
import { ping$, READ_SYS_PARA, steadyRefusal, type Ping } from './ping.js';
import type { Session } from './session.js';
import { INTERNAL, type Turn } from '../turns/turn.js';

const PINGS = 100;
/** A search must be quick. A measurement waits as long as a flow would, so that a slow link does not pass for a lossy one. */
const SEARCH_WAIT_MS = 200;
const MEASURE_WAIT_MS = 1000;

/** What is at the other end of the line. */
export interface LineTest extends Pick<Counts, 'noise' | 'powerOns' | 'echoes' | 'foreignAddress'> {
  readonly type: 'line-test';
  /** Who else uses the port, if the transport can tell. */
  readonly interference: string | undefined;
  /** What the transport advises if nothing answers. */
  readonly whySilent: string | undefined;
  /** Whether the port stays at one speed, as behind a plain bridge. */
  readonly isFixed: boolean;
  /** The speeds that the host's port would not run at. */
  readonly skipped: readonly number[];
  /** Absent if no module answered at any speed. */
  readonly found?: {
    /** The speed that the port was opened at, and the one at which the module answers. USB has neither. */
    readonly openedAt: number | undefined;
    readonly answersAt: number | undefined;
    /** The speed in its settings, unless it is locked. */
    readonly storedBaudRate: number | undefined;
    /** The code with which it meets ReadSysPara, if it refuses that. */
    readonly refusal: number | undefined;
    readonly sent: number;
    readonly failed: number;
    /** The median milliseconds that a reply took beyond its time on the wire. */
    readonly latency: number;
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
  const rates = [...new Set([link.baudRates.current, ...(line.connection.setBaudRate ? BAUD_RATES : [])])];
  const total = rates.length + PINGS;
  const skipped: number[] = [];
  const result = (counts: Counts, found?: LineTest['found']): LineTest => ({
    ...counts,
    type: 'line-test',
    interference: line.connection.interference?.(),
    whySilent: line.connection.whySilent?.(),
    isFixed: !line.connection.setBaudRate,
    skipped,
    found,
  });
  const counts = link.counters.mark();
  // The speed that the user named gets a flow's patience, since an Arduino restarts when its port opens.
  const firstWaits = PING_WAITS.map((share) => Math.max(SEARCH_WAIT_MS, share * link.options.timeoutOf(READ_SYS_PARA)));
  // A bridge such as esp-link keeps the last speed that it was given.
  const notFound$ = lock.uninterruptible$(line.setBaudRate$(rates[0])).pipe(map(() => result(counts())));

  const from$ = (index: number): Observable<Progress | LineTest> => {
    if (index === rates.length) return notFound$;
    const rate = rates[index];
    const address = link.addresses.current;
    const own = (index === 0 ? firstWaits : [SEARCH_WAIT_MS, SEARCH_WAIT_MS]).map((waitMs) => ({ address, waitMs }));
    // The factory address is tried too. Its answer only counts as a foreign reply.
    const factory = address === DEFAULT_ADDRESS ? [] : [{ address: DEFAULT_ADDRESS, waitMs: SEARCH_WAIT_MS }];
    const search$ = from([...own, ...factory]).pipe(
      concatMap((options) => lock.uninterruptible$(ping$(link, session, options))),
      takeWhile((ping) => !isAnswered(ping), true),
      toArray(),
      concatMap((pings) => {
        const refusal = steadyRefusal(pings.slice(0, own.length));
        if (refusal === undefined && !pings.some(isAnswered)) return from$(index + 1);
        return measure$(turn, session, refusal, total, result);
      }),
    );
    const tuned$ = lock.uninterruptible$(line.setBaudRate$(rate));
    return concat(
      of(progress(index, total)),
      tuned$.pipe(
        tap((tuned) => !tuned && rate !== undefined && skipped.push(rate)),
        concatMap((tuned) => (tuned ? search$ : from$(index + 1))),
      ),
    );
  };
  return from$(0);
}

/** A module that refuses ReadSysPara is measured by that `refusal`. */
function measure$(
  turn: Turn,
  session: Session,
  refusal: number | undefined,
  total: number,
  result: (counts: Counts, found: LineTest['found']) => LineTest,
): Observable<Progress | LineTest> {
  const { link, lock } = turn[INTERNAL];
  const speeds = { openedAt: link.baudRates.current, answersAt: session.line.baudRate };
  link.baudRates.promote(speeds.answersAt);
  const counts = link.counters.mark();
  const options = {
    address: link.addresses.current,
    waitMs: MEASURE_WAIT_MS,
    quiet: refusal === undefined ? undefined : () => 0,
  };
  const times: number[] = [];
  let storedBaudRate: number | undefined;

  const timed$ = defer(() => {
    const sentAt = monotonicNow(link.scheduler);
    return lock.uninterruptible$(ping$(link, session, options)).pipe(
      tap((ping) => {
        storedBaudRate ??= ping.parameters?.baudRate;
        if (isAnswered(ping)) times.push(monotonicNow(link.scheduler) - sentAt);
      }),
    );
  });
  const result$ = defer(() => {
    session.order.lose();
    const latency = (times.sort((a, b) => a - b)[times.length >> 1] ?? 0) - wireTime(speeds.answersAt, 1, 17);
    return of(
      result(counts(), { ...speeds, storedBaudRate, refusal, sent: PINGS, failed: PINGS - times.length, latency }),
    );
  });
  return concat(
    range(1, PINGS).pipe(concatMap((n) => timed$.pipe(map(() => progress(total - PINGS + n, total))))),
    result$,
  );
}

function isAnswered({ from }: Ping): boolean {
  return from !== undefined;
}
