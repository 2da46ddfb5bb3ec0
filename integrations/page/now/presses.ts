import { concatMap, distinctUntilKeyChanged, EMPTY, filter, map, merge, scan, shareReplay, switchMap } from 'rxjs';
import type { Observable } from 'rxjs';
import { entryOf, isAtDoor, kindOf, withEntry, type Entry } from '../../../lib/door/for-adapters.js';
import { requests } from '../door/api.js';
import { about$, answer$, connections$, doorEvents$, type About } from '../door/live.js';

const PRESSES_SHOWN = 10;

/** The latest, the newest first. */
export const presses$ = about$.pipe(
  map(({ data }) => data),
  filter((about) => about !== undefined),
  distinctUntilKeyChanged('log'),
  switchMap(pressesAt$),
  shareReplay(1),
);

/** The log has those from before the page was open, or while it was away. */
function pressesAt$({ door, log }: About): Observable<readonly Entry[]> {
  const logged$ = answer$(requests.log({ door, newestFirst: true, limit: 100 }), connections$).pipe(
    concatMap(({ data }) => [...(data?.entries ?? [])].reverse()),
  );
  return merge(doorEvents$, log ? logged$ : EMPTY).pipe(
    scan((shown: readonly Entry[], news) => {
      const entry = 'what' in news ? news : entryOf(door, news, shown);
      if (!entry || !(isAtDoor(entry) || entry.what === 'note' || (entry.what === 'problem' && kindOf(entry).atPress)))
        return shown;
      const all = withEntry(shown, entry);
      // One from the log keeps to the log's order. Times are not compared, since a clock may be set back.
      const isMoved = ({ id }: Entry): boolean => 'what' in news && id === entry.id;
      return [...all.filter(isMoved), ...all.filter((one) => !isMoved(one))].slice(0, PRESSES_SHOWN);
    }, []),
  );
}
