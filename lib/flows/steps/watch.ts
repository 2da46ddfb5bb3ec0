import type * as t from 'io-ts';
import { catchError, defer, EMPTY, finalize, retry, takeUntil, timer, type Observable } from 'rxjs';
import type { Link } from '../../link/link.js';
import { turnOf, type Sensor } from '../../link/sensor.js';
import type { Turn } from '../../link/turn.js';
import { checkedOptions } from '../../protocol/check.js';
import { hasCode } from '../../protocol/error.js';
import type { PollOptions } from './options.js';
import { poll$ } from './poll.js';

/** Around a press a watcher looks often, so as not to miss a quick lift. After about three quiet seconds it rests more. */
const BUSY_INTERVAL_MS = 35;
const QUIET_INTERVAL_MS = 80;
const QUIET_AFTER_LOOKS = 85;
const FIRST_BACK_OFF_MS = 100;
const LONGEST_BACK_OFF_MS = 2000;
/** A module that refuses this many polls in a row has more than a passing fault. */
const MAX_REFUSALS = 10;

/** What every watcher is: `look` runs for ever, each time in a turn of its own, and outlives whatever passes. */
export function watch$<T>(
  sensor: Sensor,
  options: PollOptions,
  codec: t.Decoder<unknown, unknown>,
  look: (turn: Turn) => Observable<T>,
): Observable<T> {
  return defer(() => {
    const outer = turnOf(sensor);
    const { link } = outer;
    checkedOptions(codec, options);
    let refusals = 0;
    const backOff = (error: unknown, failures: number): Observable<unknown> => {
      const refused = hasCode(error, 'refused', 'unsupported', 'bad-scan');
      refusals = refused ? (failures === 1 ? 1 : refusals + 1) : 0;
      if (refused ? refusals === MAX_REFUSALS : !passes(link, error)) throw error;
      return timer(Math.min(FIRST_BACK_OFF_MS * 2 ** (failures - 1), LONGEST_BACK_OFF_MS), link.scheduler);
    };
    const watching = (turn: Turn): Observable<T> => {
      turn.watching = true;
      return look(turn);
    };
    const look$ = outer.take$(watching, Infinity).pipe(retry({ delay: backOff }));
    const interval = (): number =>
      options.pollInterval ?? (link.emptyLooks < QUIET_AFTER_LOOKS ? BUSY_INTERVAL_MS : QUIET_INTERVAL_MS);
    return poll$(link, { interval, touch$: options.touch$ }, look$).pipe(
      takeUntil(outer.ended$),
      catchError((error: unknown) => {
        if (outer.isRoot && hasCode(error, 'closed')) return EMPTY;
        throw error;
      }),
      finalize(link.watch()),
    );
  });
}

function passes(link: Link, error: unknown): boolean {
  if (hasCode(error, 'disconnected', 'line-fault', 'buffer-lost')) return true;
  // A port that has never worked is a mistake to report. One that comes back is at first busy or not yet ours.
  return link.everReady && hasCode(error, 'no-response', 'port-not-found', 'port-busy', 'permission-denied');
}
