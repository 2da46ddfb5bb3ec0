import {
  catchError,
  defer,
  distinctUntilChanged,
  merge,
  of,
  shareReplay,
  Subject,
  take,
  tap,
  timeout,
  EMPTY,
  type MonoTypeOperatorFunction,
  type Observable,
} from 'rxjs';
import { SensorError } from '../../lib/index.js';
import type { Roster, RosterStore } from '../../lib/people/index.js';
import { concatLatest } from './operators.js';
import { troubleOf, type Status } from './status.js';

/** The people of a running door. */
export interface People {
  /** What verdicts and requests go by. Loading it never fails. */
  readonly store: RosterStore;
  /** The roster that the module should hold, at once and after each change. */
  readonly roster$: Observable<Roster>;
  /** The latest roster whose save is over, if `roster$` does not wait for that. */
  readonly saved$?: Observable<Roster>;
}

export function load$(store: RosterStore): Observable<Roster> {
  return defer(() => store.load()).pipe(inTime('load', 10));
}

export function update$(store: RosterStore, change: (roster: Roster) => Roster): Observable<Roster> {
  return defer(() => store.update(change)).pipe(inTime('update', 20));
}

function inTime(name: keyof RosterStore, seconds: number): MonoTypeOperatorFunction<Roster> {
  const late = (): never => {
    throw new SensorError('callback-timeout', `The store's \`${name}\` gave no answer within ${seconds} s.`);
  };
  return (answer$) => answer$.pipe(take(1), timeout({ first: 1000 * seconds, with: late }));
}

/** Keeps the last good roster while the store is damaged or gone, and says so. */
export function resilient(inner: RosterStore, first: Roster, status: Status): People {
  let last = first;
  const current$ = load$(inner).pipe(
    tap((roster) => {
      last = roster;
      status.report('store', undefined);
    }),
    catchError((error: unknown) => {
      const { code, message } = troubleOf(error);
      status.report('store', { code, message: `The last good roster stays in use. ${message}` });
      return of(last);
    }),
  );
  const saves = new Subject<void>();
  const update: RosterStore['update'] = (change) =>
    update$(inner, change).pipe(
      tap((roster) => {
        last = roster;
        saves.next();
      }),
    );
  const roster$ = merge(inner.changes$ ?? EMPTY, saves, of(0)).pipe(
    concatLatest(() => current$),
    distinctUntilChanged(),
    shareReplay({ bufferSize: 1, refCount: true }),
  );
  return { store: { load: () => current$, update }, roster$ };
}
