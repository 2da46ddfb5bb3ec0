import { catchError, concat, concatMap, defer, EMPTY, filter, finalize, ignoreElements, merge, NEVER, of } from 'rxjs';
import { range, Subject, take, takeUntil, tap, timer, type Observable } from 'rxjs';
import { watchIdentify$, watchTouch$, type SlotRange, type Touch, type Verdict } from '../../lib/index.js';
import type { LogEntry } from '../../transports/simulator/index.js';
import { gapsOf } from '../plain/evidence.js';
import { LONG_PLANS } from './jobs/index.js';
import { anybody, ownersOf, sameBytes, slotsOf, unless, type Job } from './jobs/job.js';
import { judgeVerdict } from './jobs/matching.js';
import type { Outcome } from './judge.js';
import { oneShot$ } from './one-shot.js';
import type { Stage } from './stage.js';

/** Enough polls of an empty glass that some of their replies must have come through. */
const EMPTY_POLLS = 6;
const NO_FINGER = 0x02;
const NOT_LIFTED = 0x17;
/** Once the glass has not cleared for this long, a watcher looks again and tells of a new match. */
const SUNLIGHT_MS = 3000;

interface Watcher {
  readonly flow: 'watchIdentify' | 'watchTouch';
  readonly range: SlotRange;
  outcome: Outcome;
  touched: boolean;
  /** How many captures there had been at its last `release`. */
  releasedAt: number;
  /** The slot of its last verdict. */
  slot?: number;
}

interface Visit {
  readonly finger: string;
  readonly beganAt: number;
  readonly captured: Set<string>;
  /** The watchers that were there before the finger, and those that have told of it. */
  readonly early: ReadonlySet<Watcher>;
  readonly answered: Set<Watcher>;
  capturedAt: number;
  /** Whether the module has refused another Search for this press. */
  spent: boolean;
}

/** Completes once a watcher must have seen that the glass is empty. */
export function emptyGlass$({ sim }: Stage): Observable<never> {
  return sim.log$.pipe(
    filter((entry) => entry.type === 'command' && entry.name === 'GenImg' && entry.confirmation === NO_FINGER),
    take(EMPTY_POLLS),
    ignoreElements(),
  );
}

export function isRefusedSearch(entry: LogEntry): boolean {
  return entry.type === 'command' && entry.name === 'Search' && entry.confirmation === NOT_LIFTED;
}

/**
 * Runs watchers beside `others$`. Then a few people come by, some of them during a long job, while more watchers join
 * and leave. Each watcher is judged alone: for each person it must give one answer, the right one for its range.
 */
export function watchers$(stage: Stage, others$: Observable<never>): Observable<never> {
  const { sim, sensor, random, scheduler, convict, tell } = stage;
  const present = new Set<Watcher>();
  const changes = new Subject<void>();
  let visit: Visit | undefined;
  let longJob: { readonly job: Job; readonly from: number; to: number } | undefined;
  let captures = 0;

  const { model, capacity } = stage.scenario.module;
  const readable = !gapsOf(model, capacity, []).includes('templates');
  /** Whether the long job is to delete or replace what a slot holds, as far as the module can show. */
  const isDoomed = (slot: number) => {
    const data = longJob?.job.stores?.(slot, undefined);
    return data
      ? !readable || !sameBytes(data as Uint8Array, sim.library.get(slot))
      : longJob?.job.deletes?.(slot) === true;
  };

  const judgeTouch = (watcher: Watcher, { type }: Touch) => {
    convict(unless(watcher.touched === (type === 'release'), 'wrong-result', `${type} twice`));
    convict(unless(type === 'release' || captures > watcher.releasedAt, 'wrong-result', 'a touch with no finger'));
    watcher.touched = type === 'touch';
    if (!watcher.touched) watcher.releasedAt = captures;
  };

  const judgeIdentify = (watcher: Watcher, verdict: Verdict) => {
    const slot = verdict.type === 'matched' ? verdict.slot : undefined;
    const isNews = slot !== undefined && slot !== watcher.slot && scheduler.now() - visit?.beganAt >= SUNLIGHT_MS;
    watcher.slot = slot;
    if (!visit || (visit.answered.has(watcher) && !isNews)) {
      const harm = verdict.type === 'matched' && !visit ? 'false-match' : 'wrong-result';
      return convict([harm, 'a verdict with no new press']);
    }
    const untold = [...visit.early].some(
      (other) => other.flow === 'watchTouch' && present.has(other) && !other.touched,
    );
    convict(unless(!untold, 'wrong-result', 'a verdict before its touch'));

    const { firstSlot = 0, lastSlot = Infinity } = watcher.range;
    const own = slotsOf({ owners: ownersOf(sim) }, visit.finger);
    const inRange = own.filter((slot) => slot >= firstSlot && slot <= lastSlot);
    // A job that began or ended while the press was being read may count or not.
    const throughout = longJob?.from < visit.capturedAt && longJob.to === Infinity;
    const jobCounts = verdict.type === 'matched' ? throughout : longJob?.to >= visit.capturedAt;
    const slots = inRange.filter((slot) => !(jobCounts && isDoomed(slot)));
    // With one Search for a press, a finger's second slot cannot be found.
    const hidden = verdict.type === 'no-match' && visit.spent && own.length > 1;
    convict(judgeVerdict(verdict, visit.finger, hidden ? [] : slots, visit));
  };

  const watcher$ = (leave$: Observable<unknown>) =>
    defer(() => {
      const flow = random.chance(0.75) ? 'watchIdentify' : 'watchTouch';
      const range = random.chance(0.3) ? { firstSlot: random.integer(0, 3), lastSlot: random.integer(3, 7) } : {};
      // It may hear of a capture that was under way when it joined.
      const watcher: Watcher = {
        flow,
        range,
        outcome: 'right',
        touched: false,
        releasedAt: captures - (visit ? 1 : 0),
      };
      const label = `${flow} ${JSON.stringify(range)}`;
      const hear = (event: Verdict | Touch) => {
        tell(`${label}: ${JSON.stringify(event)}`);
        if (event.type === 'touch' || event.type === 'release') judgeTouch(watcher, event);
        else judgeIdentify(watcher, event);
        if (event.type !== 'release') visit?.answered.add(watcher);
        changes.next();
      };
      tell(`begins: ${label}`);
      present.add(watcher);
      const events$: Observable<Verdict | Touch> =
        flow === 'watchTouch' ? watchTouch$(sensor) : watchIdentify$(sensor, range);
      return events$.pipe(
        tap({ next: hear, complete: () => convict(['watcher-ended', 'it completed']) }),
        catchError((error) => {
          convict(['watcher-ended', `${error.code}: ${error.message}`]);
          return EMPTY;
        }),
        takeUntil(leave$),
        finalize(() => {
          tell(`ends: ${label}`);
          present.delete(watcher);
          stage.count(flow, watcher.outcome);
          changes.next();
        }),
      );
    });

  const delay$ = (most: number) => defer(() => timer(random.integer(0, most), scheduler));
  const cleared$ = emptyGlass$(stage);

  const visit$ = defer(() => {
    const doomed = longJob?.to === Infinity ? [...sim.library.keys()].find(isDoomed) : undefined;
    const finger = (doomed !== undefined && random.chance(0.7) && sim.whoIs(doomed)) || anybody(stage);
    const manner = random.pick(['stays', 'stays', 'stays', 'smudges first', 'taps']);
    visit = {
      finger,
      beganAt: scheduler.now(),
      captured: new Set(),
      early: new Set(present),
      answered: new Set(),
      capturedAt: 0,
      spent: false,
    };
    const unanswered = () => [...visit.early].filter((one) => present.has(one) && !visit.answered.has(one));
    const served = () => manner === 'taps' || visit.spent || unanswered().length === 0;
    tell(`${finger} comes and ${manner}`);
    if (manner === 'smudges first') sim.person.smudge(finger);
    else sim.person.press(finger);
    const stay$ = timer(random.integer(20, 700), scheduler).pipe(
      tap(() => manner === 'smudges first' && sim.person.press(finger)),
      concatMap(() => merge(changes, of(0)).pipe(filter(served), take(1))),
      concatMap(() => delay$(manner === 'taps' ? 0 : 900)),
      tap(() => {
        tell(`${finger} leaves`);
        sim.person.lift();
      }),
    );
    const review = () => {
      convict(unless(![...present].some(({ touched }) => touched), 'wrong-result', 'no release'));
      if (visit.spent) for (const watcher of unanswered()) watcher.outcome = 'unanswered';
    };
    return concat(stay$.pipe(ignoreElements()), cleared$).pipe(tap({ complete: review }));
  });

  const longJob$ = defer(() => {
    const cancelAfter = random.chance(0.1) ? random.integer(0, 2000) : undefined;
    const onBegin = (job: Job) => (longJob = { job, from: scheduler.now(), to: Infinity });
    return oneShot$(stage, random.pick(LONG_PLANS), { queued: false, cancelAfter, onBegin }).pipe(
      tap({ complete: () => (longJob.to = scheduler.now()) }),
    );
  });
  const visitDuringJob$ = concat(merge(longJob$, delay$(200).pipe(concatMap(() => visit$))), cleared$);
  const passerBy$ = delay$(1500).pipe(concatMap(() => watcher$(delay$(2500))));
  const visits$ = range(random.integer(1, 3)).pipe(
    concatMap(() =>
      merge(random.chance(0.25) ? visitDuringJob$ : visit$, ...Array(random.pick([0, 0, 0, 1, 2])).fill(passerBy$)),
    ),
  );

  const log$ = sim.log$.pipe(
    tap((entry) => {
      if (entry.type === 'capture') captures++;
      if (!visit) return;
      if (entry.type === 'capture') {
        visit.captured.add(entry.finger);
        visit.capturedAt = entry.at;
      }
      // Such a module gives one answer for a press. If that is lost, there is none until the finger lifts.
      if (isRefusedSearch(entry)) {
        visit.spent = true;
        changes.next();
      }
    }),
  );
  const over = new Subject<void>();
  const script$ = concat(others$, cleared$, visits$).pipe(tap({ complete: () => over.next() }));
  const residents = Array(random.pick([1, 1, 2, 3])).fill(watcher$(NEVER));
  return merge(log$, ...residents, script$).pipe(takeUntil(over), ignoreElements());
}
