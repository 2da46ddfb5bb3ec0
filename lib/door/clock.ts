// Whether a door's own clock can be trusted with dates and hours.

import { merge, tap, type Observable } from 'rxjs';
import { siteClock } from '../people/access/decide.js';
import { hasTimedRules } from '../people/access/rules.js';
import { DAY_MS } from '../people/access/time.js';
import type { Roster } from '../people/index.js';
import type { Logbook } from './logbook.js';
import { every$ } from './operators.js';
import type { Parts } from './parts.js';
import type { People } from './people.js';

const CHECK_MS = 2000;
const WRONG =
  "Those with dates or hours are kept out, since this host's clock is over a day behind the roster's last change or what the door has logged since, or the host does not know the site's time zone. Set the clock before you change anything here. If it is right, and a clock ran ahead before, save any change.";

/** A roster to decide by. If the door has logged a far later time since its last change, that counts as the change's. */
export function withLoggedTime(roster: Roster, logbook: Logbook | undefined, now: number): Roster {
  const { accessRules } = roster;
  const changedAt = accessRules && logbook?.latestSince(accessRules.changedAt ?? 0);
  return changedAt !== undefined && now < changedAt - DAY_MS
    ? { ...roster, accessRules: { ...accessRules, changedAt } }
    : roster;
}

export function watchClock$({ status, logbook }: Parts, people: People): Observable<unknown> {
  const { scheduler } = status;
  return merge(people.roster$, every$(CHECK_MS, scheduler)).pipe(
    tap(() => {
      const now = scheduler.now();
      const roster = withLoggedTime(people.roster, logbook, now);
      const isWrong = roster.accessRules && siteClock(roster, now) === undefined && hasTimedRules(roster);
      status.report('clock', isWrong ? { code: 'clock', message: WRONG } : undefined);
    }),
  );
}
