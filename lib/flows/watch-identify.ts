import * as t from 'io-ts';
import { concatMap, defer, EMPTY, of, type Observable } from 'rxjs';
import type { Prompt, Verdict } from '../events.js';
import { POLL_OPTIONS, type PollOptions } from '../glass/options.js';
import { Searcher } from '../glass/searcher.js';
import { joinLoop$ } from '../glass/watchers.js';
import { ACCEPT_OPTIONS, fullRange, RANGE_OPTIONS, type AcceptOptions, type SlotRange } from '../library/index.js';
import { turnOf, type Sensor } from '../link/index.js';
import { checkedOptions, Flag } from '../protocol/check.js';
import { withErrorClock } from '../protocol/error-clock.js';

/** What {@link watchIdentify$} takes. */
export interface WatchIdentifyOptions extends PollOptions, SlotRange, AcceptOptions {}

/** What {@link watchIdentify$} emits with `detailed`: a verdict, or a `retry` for a press that could not be read. */
export type DetailedPress = (Verdict | Extract<Prompt, { type: 'retry' }>) & {
  /** When the finger was captured, by the sensor's scheduler. In real time that is `Date.now()`. */
  readonly capturedAt: number;
};

const Options = t.partial({ ...POLL_OPTIONS, ...RANGE_OPTIONS, ...ACCEPT_OPTIONS, detailed: Flag });

/** As the plain watcher, but with `detailed` a poor press gives one `retry`, and every event has `capturedAt`. */
export function watchIdentify$<Detailed extends boolean | undefined = false>(
  sensor: Sensor,
  options: WatchIdentifyOptions & { readonly detailed?: Detailed | undefined },
): Observable<Detailed extends true ? DetailedPress : Verdict>;
/**
 * Emits one `matched` or `no-match` for each press, however long the finger stays. A poor press is tried again for as
 * long as it lasts. It outlives faults and unplugging, and completes only when the sensor is closed.
 *
 * Other flows get their turn between its polls, and it leaves alone a finger that one of them took.
 */
export function watchIdentify$(
  sensor: Sensor,
  options?: WatchIdentifyOptions & { readonly detailed?: false | undefined },
): Observable<Verdict>;
export function watchIdentify$(
  sensor: Sensor,
  options: WatchIdentifyOptions = {},
): Observable<Verdict | DetailedPress> {
  return defer(() => {
    const owner = turnOf(sensor);
    const { detailed } = checkedOptions(Options, options);
    const searcher = new Searcher(owner, options);
    return joinLoop$(owner, { options, searcher }).pipe(
      concatMap((report) => {
        // A range beyond the library is reported at once, and not only when somebody presses.
        if (report.type === 'poll') fullRange(options, report.capacity);
        if (report.type === 'poll' || report.searcher !== searcher) return EMPTY;
        const { event, capturedAt } = report;
        if (event.type === 'failure') throw event.error;
        if (detailed) return of({ ...event, capturedAt });
        return event.type === 'retry' ? EMPTY : of({ ...event });
      }),
      withErrorClock(owner),
      owner.deliver(),
    );
  });
}
