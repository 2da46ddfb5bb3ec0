import type { BackedUp, Deleted, Progress, Restored } from 'r301t';
import { map, startWith, type OperatorFunction } from 'rxjs';

export type LibraryEvent = Progress | BackedUp | Restored | Deleted;

/** What the library says about its job. */
export interface Report {
  readonly text: string;
  readonly progress?: Progress;
}

const VERBS = { 'backed-up': 'Backed up', restored: 'Restored', deleted: 'Deleted' };

/** The text stays the same all through the job, so that a screen reader says it once. */
export function report(doing: string): OperatorFunction<LibraryEvent, Report> {
  const describe = (event: LibraryEvent): Report =>
    event.type === 'progress'
      ? { text: doing, progress: event }
      : { text: `${VERBS[event.type]} ${event.count} ${event.count === 1 ? 'fingerprint' : 'fingerprints'}.` };
  return (events$) => events$.pipe(map(describe), startWith({ text: doing }));
}
