// Node carries its own copy of the time zones' rules, which only an update of Node renews.

import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { catchError, concatMap, filter, merge, of, switchMap, tap, timer } from 'rxjs';
import { formatTime, report } from '../../lib/door/for-adapters.js';
import type { Adapter } from '../../lib/door/index.js';

const CHECK_MS = 600_000;
const DATE_MS = 5000;

/** Reports a site's zone for which the system gives another local time than Node does. */
export const watchZoneRules: Adapter = (door) =>
  merge(timer(0, CHECK_MS), door.events$.pipe(filter((event) => 'timeZone' in event))).pipe(
    switchMap(() =>
      door.requests.about().pipe(
        concatMap(async ({ timeZone }) => (timeZone === null ? undefined : disagreement(timeZone))),
        catchError(() => of(undefined)),
      ),
    ),
    tap((message) => report(door, 'zone', message === undefined ? undefined : { code: 'time-zone-rules', message })),
  );

/** It needs a `date` that takes `-d`, as on Linux. */
async function disagreement(zone: string): Promise<string | undefined> {
  // `date` takes a zone that it does not know for UTC.
  if (!existsSync(join(process.env.TZDIR ?? '/usr/share/zoneinfo', zone))) return undefined;
  const seconds = Math.floor(Date.now() / 1000);
  const options = { env: { ...process.env, TZ: zone }, timeout: DATE_MS };
  const { stdout } = await promisify(execFile)('date', ['-d', `@${seconds}`, '+%Y-%m-%d %H:%M:%S'], options);
  const [system, node] = [stdout.trim(), formatTime(1000 * seconds, zone)];
  if (system === node) return undefined;
  return `In ${zone} it is ${node} by the rules that Node carries (${process.versions.tz ?? '?'}), and ${system} by the system's. Dates and hours follow Node's. Update whichever is older.`;
}
