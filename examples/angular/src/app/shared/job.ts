import { computed, type Signal } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import {
  catchError,
  endWith,
  exhaustMap,
  map,
  merge,
  of,
  scan,
  startWith,
  Subject,
  takeWhile,
  type Observable,
} from 'rxjs';

interface State<T> {
  readonly status: 'idle' | 'running' | 'done' | 'cancelled' | 'failed';
  readonly latest?: T;
  readonly error?: unknown;
}

/**
 * Runs one flow at a time, and shows it as signals. Create it in a field of a component: destroying the component then
 * unsubscribes, which stops the flow.
 */
export class Job<T> {
  private readonly starts = new Subject<Observable<T>>();
  private readonly cancels = new Subject<void>();
  private readonly state: Signal<State<T>> = toSignal(this.starts.pipe(exhaustMap((flow$) => this.track$(flow$))), {
    initialValue: { status: 'idle' },
  });

  readonly status: Signal<State<T>['status']> = computed(() => this.state().status);
  readonly running: Signal<boolean> = computed(() => this.status() === 'running');
  /** The flow's last value. It stays when the flow ends. */
  readonly latest: Signal<T | undefined> = computed(() => this.state().latest);
  readonly error: Signal<unknown> = computed(() => this.state().error);

  /** Does nothing while another flow is running. */
  start(flow$: Observable<T>): void {
    this.starts.next(flow$);
  }

  cancel(): void {
    this.cancels.next();
  }

  private track$(flow$: Observable<T>): Observable<State<T>> {
    const run$ = flow$.pipe(
      map((latest): State<T> => ({ status: 'running', latest })),
      startWith({ status: 'running' } as const),
      endWith({ status: 'done' } as const),
      catchError((error: unknown) => of<State<T>>({ status: 'failed', error })),
    );
    const cancel$ = this.cancels.pipe(map((): State<T> => ({ status: 'cancelled' })));
    return merge(run$, cancel$).pipe(
      takeWhile(({ status }) => status === 'running', true),
      scan((state: State<T>, change: State<T>) => ({ ...state, ...change })),
    );
  }
}
