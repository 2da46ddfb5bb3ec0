import * as t from 'io-ts';
import { concatMap, defer, EMPTY, filter, finalize, tap, type Observable } from 'rxjs';
import { turnOf, type Sensor } from '../link/sensor.js';
import type { Turn } from '../link/turn.js';
import { isResult, type Verdict } from './events.js';
import { look$ } from './steps/finger.js';
import { fullRange, lookUp$ } from './steps/look-up.js';
import { POLL_OPTIONS, RANGE_OPTIONS, type PollOptions, type SlotRange } from './steps/options.js';
import { extract$, read$ } from './steps/press.js';
import { watch$ } from './steps/watch.js';

/** What {@link watchIdentify$} takes. */
export interface WatchIdentifyOptions extends PollOptions, SlotRange {}

const Options = t.partial({ ...POLL_OPTIONS, ...RANGE_OPTIONS });

/**
 * Emits one `matched` or `no-match` for each press, however long the finger stays. A poor press is tried again for as
 * long as it lasts. It outlives faults and unplugging, and completes only when the sensor is closed.
 *
 * Other flows get their turn between its polls, and it leaves alone a finger that one of them took.
 */
export function watchIdentify$(sensor: Sensor, options: WatchIdentifyOptions = {}): Observable<Verdict> {
  return defer(() => {
    const { link } = turnOf(sensor);
    let judged = false;
    const sightings = link.sightings.subscribe((sighting) => (judged = sighting === 'taken'));

    const judge$ = (turn: Turn): Observable<Verdict> =>
      read$(turn, extract$(turn, 1, lookUp$(turn, 1, options))).pipe(
        tap((event) => (judged ||= isResult(event) || (event.type === 'retry' && event.reason === 'not-lifted'))),
        filter(isResult),
      );
    const look = (turn: Turn): Observable<Verdict> => {
      // A range beyond the library is reported at once, and not only when somebody presses.
      if (link.session?.ready) fullRange(options, link.session.parameters.capacity);
      return look$(turn).pipe(concatMap((sight) => (sight === 'finger' && !judged ? judge$(turn) : EMPTY)));
    };
    return watch$(sensor, options, Options, look).pipe(finalize(() => sightings.unsubscribe()));
  });
}
