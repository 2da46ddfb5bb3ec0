import { catchError, concat, concatMap, defer, EMPTY, filter, first, ignoreElements, merge, of, range } from 'rxjs';
import { Subject, takeUntil, tap, timer, type Observable } from 'rxjs';
import { watchIdentify$, type Verdict } from '../../lib/index.js';
import { backup } from './jobs/bulk.js';
import { LONG_PLANS } from './jobs/index.js';
import { ownersOf, slotsOf, unless, type Job } from './jobs/job.js';
import { judgeVerdict } from './jobs/matching.js';
import type { Outcome } from './judge.js';
import { oneShot$ } from './one-shot.js';
import type { Stage } from './stage.js';
import { emptyGlass$, isRefusedSearch } from './watcher.js';

const STRANGER = 'stranger';
/** Longer than one capture, and shorter than a capture and a job's share of the time. */
const LIFT_MS = 330;
/** A stranger takes two looks. Faults may spoil a few more. */
const MOST_CAPTURES = 8;

interface Visit {
  readonly finger: string;
  readonly captured: Set<string>;
  captures: number;
  answered: boolean;
  /** Whether the module has refused another Search for this press. */
  spent: boolean;
}

/**
 * People press one straight after another while long jobs run, and each must get one verdict, the right one. A fault
 * can hide any lift, so nobody follows themselves, and no stranger a stranger.
 */
export function queue$(stage: Stage): Observable<never> {
  const { sim, sensor, random, scenario, scheduler, convict, tell } = stage;
  const changes = new Subject<void>();
  let visit: Visit | undefined;
  let job: Job;
  let served = false;
  let outcome: Outcome = 'right';

  const hear = (verdict: Verdict) => {
    tell(`the queue's watcher: ${JSON.stringify(verdict)}`);
    if (!visit || visit.answered) return convict(['wrong-result', 'a verdict with no new press']);
    convict(judgeVerdict(verdict, visit.finger, slotsOf({ owners: ownersOf(sim) }, visit.finger), visit));
    visit.answered = true;
    changes.next();
  };
  const watcher$ = watchIdentify$(sensor).pipe(
    tap(hear),
    catchError((error) => (convict(['watcher-ended', `${error.code}: ${error.message}`]), EMPTY)),
  );
  const log$ = sim.log$.pipe(
    filter(() => visit?.answered === false),
    tap((entry) => {
      if (entry.type === 'capture' && entry.finger === visit.finger) {
        visit.captured.add(entry.finger);
        convict(unless(++visit.captures <= MOST_CAPTURES, 'wrong-result', `${entry.finger} got no verdict`));
      }
      visit.spent ||= isRefusedSearch(entry);
      changes.next();
    }),
  );

  const wait$ = (ms: number) => timer(ms, scheduler).pipe(ignoreElements());
  const visit$ = defer(() => {
    const owners = ownersOf(sim);
    const isSafe = (slot: number) => !job.stores?.(slot, undefined) && !job.deletes?.(slot);
    const others = [STRANGER, ...owners.values()].filter(
      (name) => name && name !== visit?.finger && slotsOf({ owners }, name).every(isSafe),
    );
    if (others.length === 0) return EMPTY;
    const finger = random.pick(others as [string]);
    visit = { finger, captured: new Set(), captures: 0, answered: false, spent: false };
    tell(`${finger} is next in the queue`);
    sim.person.press(finger);
    const answer$ = merge(changes, of(0)).pipe(first(() => visit.answered || visit.spent));
    const leave$ = defer(() => {
      tell(`${finger} leaves`);
      sim.person.lift();
      if (visit.answered) return wait$(LIFT_MS + 2 * (scenario.network?.most ?? 0));
      return emptyGlass$(stage).pipe(tap({ complete: () => visit.answered || (outcome = 'unanswered') }));
    });
    return concat(answer$.pipe(ignoreElements()), wait$(random.integer(0, 500)), leave$);
  });

  const jobs$ = concat(
    oneShot$(stage, random.pick(LONG_PLANS), { queued: false, onBegin: (begun) => (job = begun) }),
    range(2).pipe(concatMap(() => (served ? EMPTY : oneShot$(stage, backup, { queued: false })))),
  );
  const people$ = range(random.integer(3, 6)).pipe(
    concatMap(() => visit$),
    tap({ complete: () => (served = true) }),
  );
  const over = new Subject<void>();
  const script$ = concat(emptyGlass$(stage), merge(jobs$, people$), emptyGlass$(stage)).pipe(
    tap({ complete: () => (stage.count('queue', outcome), over.next()) }),
  );
  return merge(log$, watcher$, script$).pipe(takeUntil(over), ignoreElements());
}
