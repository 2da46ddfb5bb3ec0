import { SensorError } from 'r301t';
import { checkPerson$, type RosterStore } from 'r301t/people';
import { catchError, concatMap, filter, map, of, type Observable } from 'rxjs';
import type { Ask } from '../shared/ask';

/** Asks whose a finger is, and emits the name. Two people may be called the same, so a known name is asked about. */
export function whose$(ask: Ask, store: RosterStore, title: string, action: string): Observable<string> {
  const isMeant$ = (name: string): Observable<boolean> =>
    checkPerson$(store, { name }).pipe(
      concatMap(() =>
        ask.confirm$({
          title: `${name} is already enrolled`,
          detail: 'Is this another finger of theirs? For someone else, go back and give another name.',
          action: 'Add a finger',
        }),
      ),
      catchError((error: unknown) => {
        if (error instanceof SensorError && error.code === 'unknown-person') return of(true);
        throw error;
      }),
    );
  return ask.name$({ title, detail: 'Give a new name, or a known one to add a finger.', action }).pipe(
    concatMap((name) =>
      isMeant$(name).pipe(
        filter(Boolean),
        map(() => name),
      ),
    ),
  );
}
