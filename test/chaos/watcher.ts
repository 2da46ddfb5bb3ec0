import { catchError, concat, concatMap, defer, EMPTY, filter, ignoreElements, merge, of, range } from 'rxjs';
import { Subject, take, takeUntil, tap, timer, type Observable } from 'rxjs';
import { watchIdentify$, watchTouch$, type Touch, type Verdict } from '../../lib/index.js';
import { anybody, ownersOf, slotsOf, unless } from './jobs/job.js';
import { judgeVerdict } from './jobs/matching.js';
import type { Outcome } from './judge.js';
import type { Stage } from './stage.js';

/** Enough looks at an empty glass that some of their replies must have come through. */
const EMPTY_LOOKS = 6;
const NO_FINGER = 0x02;
const NOT_LIFTED = 0x17;

interface Visit {
  readonly finger: string;
  readonly captured: Set<string>;
  answered: boolean;
}

/** Runs a watcher beside `others$`. Then a few people come by, and each must get one answer: their own. */
export function watcher$(stage: Stage, others$: Observable<never>): Observable<never> {
  const { sim, sensor, random, scheduler, convict, tell } = stage;
  const flow = random.chance(0.75) ? 'watchIdentify' : 'watchTouch';
  const answers = new Subject<void>();
  let outcome: Outcome = 'right';
  let visit: Visit | undefined;
  let touched = false;
  let capturedSinceRelease = false;

  const hear = (event: Verdict | Touch) => {
    tell(`${flow}: ${JSON.stringify(event)}`);
    if (event.type === 'touch' || event.type === 'release') {
      convict(unless(touched === (event.type === 'release'), 'wrong-result', `${event.type} twice`));
      touched = event.type === 'touch';
      convict(unless(!touched || capturedSinceRelease, 'wrong-result', 'a touch with no finger'));
      if (!touched) return void (capturedSinceRelease = false);
    } else if (!visit || visit.answered) {
      convict([event.type === 'matched' && !visit ? 'false-match' : 'wrong-result', 'a verdict with no new press']);
    } else {
      convict(judgeVerdict(event, visit.finger, slotsOf({ owners: ownersOf(sim) }, visit.finger), visit));
    }
    if (visit) visit.answered = true;
    answers.next();
  };

  const answered$ = (name: string, code: number) =>
    sim.log$.pipe(filter((entry) => entry.type === 'command' && entry.name === name && entry.confirmation === code));
  const emptyGlass$ = answered$('GenImg', NO_FINGER).pipe(take(EMPTY_LOOKS), ignoreElements());
  // Such a module gives one answer for a press. If that is lost, there is none until the finger lifts.
  const spent$ = answered$('Search', NOT_LIFTED).pipe(tap(() => (outcome = 'unanswered')));

  const visit$ = defer(() => {
    const finger = anybody(stage);
    const manner = random.pick(['stays', 'stays', 'stays', 'smudges first', 'taps']);
    visit = { finger, captured: new Set(), answered: false };
    tell(`${finger} comes and ${manner}`);
    if (manner === 'smudges first') sim.person.smudge(finger);
    else sim.person.press(finger);
    const brief$ = timer(random.integer(20, 700), scheduler);
    const settle$ = brief$.pipe(
      tap(() => manner === 'smudges first' && sim.person.press(finger)),
      concatMap(() => (manner === 'taps' || visit.answered ? of(0) : merge(answers, spent$).pipe(take(1)))),
      concatMap(() => timer(manner === 'taps' ? 0 : random.integer(0, 900), scheduler)),
      tap(() => {
        tell(`${finger} leaves`);
        sim.person.lift();
      }),
    );
    return concat(settle$.pipe(ignoreElements()), emptyGlass$).pipe(
      tap({ complete: () => convict(unless(!touched, 'wrong-result', 'no release')) }),
    );
  });

  const captures$ = sim.log$.pipe(
    tap((entry) => {
      if (entry.type !== 'capture') return;
      capturedSinceRelease = true;
      visit?.captured.add(entry.finger);
    }),
  );
  const events$: Observable<Verdict | Touch> = flow === 'watchTouch' ? watchTouch$(sensor) : watchIdentify$(sensor);
  const watching$ = events$.pipe(
    tap({ next: hear, complete: () => convict(['watcher-ended', 'it completed']) }),
    catchError((error) => {
      convict(['watcher-ended', `${error.code}: ${error.message}`]);
      return EMPTY;
    }),
  );
  const script$ = concat(others$, emptyGlass$, range(random.integer(1, 3)).pipe(concatMap(() => visit$)), of(0));
  const over = new Subject<void>();
  return merge(captures$, watching$, script$.pipe(tap(() => over.next()))).pipe(
    takeUntil(over),
    ignoreElements(),
    tap({ subscribe: () => tell(`begins: ${flow}`), complete: () => stage.count(flow, outcome) }),
  );
}
