import type { Sensor } from 'r301t';
import { enrollPerson$, type Member, type Roster, type RosterStore } from 'r301t/people';
import { catchError, concat, concatMap, defer, EMPTY, filter, map, of, tap, type Observable } from 'rxjs';
import { twins$ } from '../people/twins';
import { CANCELLED, toCues, type Cue } from './cue';

export interface Enrolment {
  readonly cues$: Observable<Cue>;
  /** What came of it if it was cancelled. A finger that is being stored by then is enrolled all the same. */
  readonly afterCancel$: Observable<Cue>;
}

export function enrolment(
  sensor: Sensor,
  store: RosterStore,
  { name, presses, unnamed }: { readonly name: string; readonly presses: number; readonly unnamed: readonly number[] },
): Enrolment {
  let before: Roster | undefined;
  const load$ = defer(() => store.load());
  // Its only progress is that of the sync which comes first.
  const events$ = enrollPerson$(sensor, store, { name }).pipe(filter(({ type }) => type !== 'progress'));
  const enrolled$ = load$.pipe(map((roster) => before && gainer(before, roster)));
  const note$ = enrolled$.pipe(
    concatMap((person) =>
      person
        ? twins$(sensor, person, unnamed).pipe(
            filter(Boolean),
            map((note) => enrolledCue(person, note)),
          )
        : EMPTY,
    ),
    // The enrolment has worked, whatever becomes of this search.
    catchError(() => EMPTY),
  );
  return {
    cues$: load$.pipe(
      tap((roster) => (before = roster)),
      concatMap(() => concat(toCues(events$, presses), note$)),
    ),
    // The sensor is not free until the finger has been saved.
    afterCancel$: sensor
      .exclusive(() => of(0))
      .pipe(
        concatMap(() => enrolled$),
        map((person) =>
          person ? enrolledCue(person, 'The finger was stored before Cancel could stop it.') : CANCELLED,
        ),
      ),
  };
}

function gainer(before: Roster, after: Roster): Member | undefined {
  const known = new Set(before.people.flatMap(({ fingers }) => fingers.map(({ id }) => id)));
  return after.people.findLast(({ fingers }) => fingers.some(({ id }) => !known.has(id)));
}

function enrolledCue({ name }: Member, detail: string): Cue {
  return { title: `Enrolled ${name}`, detail, tone: 'warn' };
}
