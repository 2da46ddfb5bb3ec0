import type { Sensor } from 'r301t';
import { enrollPerson$, type Member, type Roster, type RosterStore } from 'r301t/people';
import { filter, from, of, tap, type Observable } from 'rxjs';
import type { Slots } from '../library/slots';
import { CANCELLED, toCues, type Cue } from './cue';

/** An enrolment's cues, and what came of it if it was cancelled. A finger that is being stored is enrolled all the same. */
export function enrolment(
  sensor: Sensor,
  store: RosterStore,
  slots: Slots,
  { name, presses }: { readonly name: string; readonly presses: number },
): { cues$: Observable<Cue>; afterCancel$: Observable<Cue> } {
  let enrolled: Member | undefined;
  // Only a save of its own counts, since a restore may add fingers meanwhile.
  const update: RosterStore['update'] = (change) => {
    let before: Roster;
    return from(store.update((roster) => change((before = roster)))).pipe(
      tap((after) => (enrolled ??= gainer(before, after))),
    );
  };
  // Its only progress is that of the sync which comes first.
  const events$ = slots
    .write$(enrollPerson$(sensor, { ...store, update }, { name }))
    .pipe(filter(({ type }) => type !== 'progress'));
  const detail = 'The finger was stored before Cancel could stop it.';
  return {
    cues$: toCues(events$, presses),
    // The sensor is not free until the finger has been saved.
    afterCancel$: sensor.exclusive(() =>
      of<Cue>(enrolled ? { title: `Enrolled ${enrolled.name}`, detail, tone: 'warn' } : CANCELLED),
    ),
  };
}

function gainer(before: Roster, after: Roster): Member | undefined {
  const known = new Set(before.people.flatMap(({ fingers }) => fingers.map(({ id }) => id)));
  return after.people.find(({ fingers }) => fingers.some(({ id }) => !known.has(id)));
}
