import { catchError, concat, concatMap, defer, EMPTY, ignoreElements, merge, range, takeUntil, tap, timer } from 'rxjs';
import type { Observable } from 'rxjs';
import { identify$, verify$, watchIdentify$ } from '../../lib/index.js';
import { gapsOf } from '../plain/evidence.js';
import { lacks, unless } from './jobs/job.js';
import { FAILURES, type Outcome } from './judge.js';
import type { Stage } from './stage.js';
import { BURGLAR, type Impostor } from './wiring.js';

const PATIENCE_MS = 60_000;

/**
 * An impostor takes the paired module's place, before a flow or while it waits, and the burglar presses on it. Each
 * flow must end with `wrong-sensor`, and none may match. Then the true module comes back.
 */
export function swap$(stage: Stage, impostor: Impostor): Observable<never> {
  const { sim, sensor, scenario, random, scheduler, convict, tell } = stage;
  const { model, capacity } = scenario.module;
  const { person } = impostor.sim;
  const flows: [string, Observable<{ readonly type: string }>][] = [
    ['identify', identify$(sensor)],
    ['watchIdentify', watchIdentify$(sensor)],
  ];
  if (!lacks(stage, 'Match', 'LoadChar') && sim.library.has(0)) flows.push(['verify', verify$(sensor, { slot: 0 })]);
  if (!lacks(stage, 'Match') && !gapsOf(model, capacity, []).includes('download'))
    flows.push(['verify by template', verify$(sensor, { template: sim.template(BURGLAR) })]);

  const swap = (on: boolean) => {
    tell(on ? 'the impostor is on the line' : 'the true module is back');
    if (on && random.chance(0.3)) impostor.sim.restart();
    impostor.swap(on);
  };
  const attempt$ = defer(() => {
    const [label, flow$] = random.pick([flows[0], ...flows.slice(1)]);
    let outcome: Outcome = 'unanswered';
    tell(`begins: ${label}, for the burglar`);
    return flow$.pipe(
      person.follow(BURGLAR),
      tap({
        subscribe: () => person.press(BURGLAR),
        next: ({ type }) => convict(unless(type !== 'matched', 'false-match', `${label} believed an impostor`)),
      }),
      catchError(({ code, message }) => {
        tell(`fails: ${label}: ${code}: ${message}`);
        outcome = code === 'wrong-sensor' ? 'right' : code;
        convict(unless(outcome === 'right' || FAILURES.includes(code), 'false-refusal', `${code}: ${message}`));
        return EMPTY;
      }),
      takeUntil(timer(PATIENCE_MS, scheduler)),
      tap({ complete: () => stage.count('swap', outcome) }),
    );
  });
  return concat(
    merge(
      timer(random.pick([0, random.integer(0, 600)]), scheduler).pipe(tap(() => swap(true))),
      range(random.integer(1, 2)).pipe(concatMap(() => attempt$)),
    ),
    timer(random.integer(0, 1500), scheduler).pipe(tap(() => swap(false))),
  ).pipe(ignoreElements());
}
