import type { BackedUp, Deleted, Progress, Restored } from 'r301t';
import type { PersonEnrolled } from 'r301t/people';
import { map, startWith, type OperatorFunction } from 'rxjs';

type Outcome = BackedUp | Restored | Deleted | PersonEnrolled;

const VERBS = { 'backed-up': 'Backed up', restored: 'Restored', deleted: 'Deleted' };

/** Puts a job's start and outcome into words. Progress passes through, so a screen reader says each text once. */
export function report(doing: string): OperatorFunction<Progress | Outcome, Progress | string> {
  return (events$) =>
    events$.pipe(
      map((event) => (event.type === 'progress' ? event : describe(event))),
      startWith(doing),
    );
}

function describe(outcome: Outcome): string {
  if (outcome.type === 'enrolled') return `Slot ${outcome.slot} now belongs to ${outcome.person.name}.`;
  return `${VERBS[outcome.type]} ${outcome.count} ${outcome.count === 1 ? 'fingerprint' : 'fingerprints'}.`;
}
