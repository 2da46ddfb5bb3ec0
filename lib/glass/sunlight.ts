// In sunlight, and on some R503s, GenImg takes a picture of an empty glass. Only Img2Tz can tell it from a finger.

import * as E from '#either';
import { concatMap, map, of, tap, type Observable } from 'rxjs';
import { extractFeatures$, onError, type Turn } from '../link/index.js';
import { monotonicNow } from '../protocol/clock.js';
import type { PressBuffer } from '../protocol/core-commands.js';
import { isPress, POOR_PRESSES, readGlass$ } from './finger.js';
import { glassOf, recordLift, recordPoll, type Reading } from './glass.js';

/** Longer than people hold a finger for one verdict. */
export const LONGEST_PRESS_MS = 3000;

/** Whether the glass has failed to clear for so long, since a flow began to poll, that a picture is no sign of a finger. */
export function mayBeSunlit(turn: Turn, since: number): boolean {
  const { pressedAt, sunlit } = glassOf(turn);
  return (
    turn.options.sunlight && (sunlit || monotonicNow(turn.scheduler) - Math.max(since, pressedAt) >= LONGEST_PRESS_MS)
  );
}

/** One poll. While the glass may be sunlit, an image is extracted into `scratch`, and without features reads `none`. */
export function look$(
  turn: Turn,
  since: number,
  scratch: () => PressBuffer | undefined,
  by: 'flow' | 'watcher' = 'flow',
): Observable<Reading> {
  const lift = (): Reading => {
    recordLift(turn, true);
    return 'none';
  };
  const unreadable$ = of<Reading>('unreadable').pipe(tap((reading) => recordPoll(turn, reading, by)));
  return readGlass$(turn, by).pipe(
    concatMap((reading) => {
      if (!isPress(turn, reading) || reading === 'not-lifted' || !mayBeSunlit(turn, since)) return of(reading);
      if (reading !== 'finger') return of(lift());
      const buffer = scratch();
      if (!buffer) return of(reading);
      return extractFeatures$(turn, buffer).pipe(
        map((answer) => (E.isLeft(answer) && isFeatureless(answer.left) ? lift() : reading)),
        onError(['buffer-lost'], unreadable$),
      );
    }),
  );
}

function isFeatureless(code: number): boolean {
  return ![undefined, 'not-lifted'].includes(POOR_PRESSES[code]);
}
