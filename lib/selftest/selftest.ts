import * as t from 'io-ts';
import { concat, concatMap, defer, EMPTY, from, ignoreElements, map, merge, of, takeWhile, tap } from 'rxjs';
import type { Observable } from 'rxjs';
import type { Prompt } from '../events.js';
import { flow$ } from '../flows/flow.js';
import type { Check, Findings } from '../formats/report.js';
import { FINGER_OPTIONS, type FingerOptions } from '../glass/options.js';
import type { Sensor, Turn } from '../link/index.js';
import { Flag, Method } from '../protocol/check.js';
import { CHECKS, isDue } from './checks/index.js';
import { findingsOf } from './findings.js';
import type { Probe } from './result.js';
import { runCheck$ } from './run-check.js';
import { Trial } from './trial.js';

/** What {@link selftest$} takes. */
export interface SelftestOptions extends FingerOptions {
  /** Whether to ask for a finger. The default is true. Without one, nothing is written to the module. */
  readonly finger?: boolean | undefined;
  /** Hears the slot if the test finger cannot be deleted. After a cancelled test, nothing else can say so. */
  readonly onLeftBehind?: ((slot: number) => void) | undefined;
}

/** One assumption has been tried. */
export interface Checked extends Check {
  /** Tells this event from the others. */
  readonly type: 'check';
}

/** The self-test is over. */
export interface Selftest extends Findings {
  /** Tells this event from the others. */
  readonly type: 'selftest';
}

/**
 * Tries all that the SDK assumes of a module. Emits prompts and a `check` for each assumption, and ends with `selftest`.
 * It enrolls one finger in a free slot and deletes it again, also if it fails or is cancelled: `sensor.close()` waits for
 * that. It fails only if the port cannot be used at the start.
 *
 * @example
 * ```ts
 * selftest$(sensor).subscribe((event) => event.type === 'check' && console.log(event.outcome, event.detail));
 * ```
 */
export function selftest$(sensor: Sensor, options: SelftestOptions = {}): Observable<Prompt | Checked | Selftest> {
  // In a turn within a turn no watcher gets a look at the glass, where it would match the test finger.
  const work = (turn: Turn): Observable<Prompt | Checked | Selftest> => turn.take$((inner) => test$(inner, options));
  return flow$(sensor, work, options, t.partial({ ...FINGER_OPTIONS, finger: Flag, onLeftBehind: Method }));
}

function test$(
  turn: Turn,
  { finger = true, onLeftBehind, ...options }: SelftestOptions,
): Observable<Prompt | Checked | Selftest> {
  const trial = new Trial(turn, finger ? options : undefined, onLeftBehind);
  const check$ = (name: string, probe: Probe): Observable<Prompt | Checked> =>
    runCheck$(trial, probe).pipe(
      map((event) => {
        if (event.type !== 'result') return event;
        trial.results.set(name, event);
        return { type: 'check', name, outcome: event.outcome, detail: event.detail };
      }),
    );
  const checks$ = from(Object.entries(CHECKS)).pipe(
    concatMap(([name, probe]) => (isDue(trial, probe) ? check$(name, probe) : EMPTY)),
  );
  const end$ = defer(() => of<Selftest>({ type: 'selftest', ...findingsOf(trial) }));
  const touches$ = turn.touchPin.level$.pipe(tap((level) => trial.touches.push(level)));
  const listening$ = merge(trial.transcript.listen$(), touches$).pipe(ignoreElements());
  return merge(listening$, concat(checks$, end$)).pipe(takeWhile(({ type }) => type !== 'selftest', true));
}
