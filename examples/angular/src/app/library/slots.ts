import { computed, Injectable, signal } from '@angular/core';
import { listSlots$, results, retryTransient, SensorError, type Progress } from 'r301t';
import { injectFlow, injectSensor, injectSensorState } from 'r301t/angular';
import { nameSlots$, syncPeople$, type NamedSlots, type Person, type Synced } from 'r301t/people';
import {
  catchError,
  concat,
  concatMap,
  EMPTY,
  filter,
  finalize,
  from,
  ignoreElements,
  map,
  merge,
  NEVER,
  of,
  Subject,
  switchMap,
  takeUntil,
  tap,
  type Observable,
} from 'rxjs';
import { injectSource } from '../source';

interface SlotList extends Pick<Synced, 'leftOut'> {
  readonly slots?: readonly { readonly slot: number; readonly person?: Person }[];
  readonly error?: unknown;
}

/** Syncs the module with the roster and lists its slots: on each connection, each change of the roster and each write. */
@Injectable()
export class Slots {
  private readonly sensor = injectSensor();
  private readonly store = injectSource().store;
  private readonly state = injectSensorState();
  private readonly writes = new Subject<void>();
  private readonly behind = signal(true);
  /** The fingers that the module may lack without a question. */
  private excused: Synced['leftOut'] | 'all';
  private consent: (names: readonly string[]) => Observable<unknown> = () => NEVER;
  private readonly flow = injectFlow((sensor) =>
    sensor.state$.pipe(switchMap((state) => (state === 'ready' ? this.follow$() : EMPTY))),
  );

  /** Ends what was meant for this module, since the next may be another. */
  readonly lost$ = this.sensor.state$.pipe(filter((state) => state !== 'ready'));
  readonly list = this.flow.result;
  readonly unnamed = computed(() => this.list()?.slots?.flatMap(({ slot, person }) => (person ? [] : slot)) ?? []);
  /** Whether the module may still lack people, who would get no match. */
  readonly loading = computed(() => this.state() === 'ready' && this.behind());
  readonly progress = computed(() => (this.loading() ? this.flow.progress() : undefined));
  readonly ready = computed(() => this.state() === 'ready' && !this.behind());

  /** `consent` completes once these people may be copied to the module. */
  start(consent: typeof this.consent): void {
    this.consent = consent;
    this.flow.start();
  }

  /** Runs a flow that syncs, as enrolling and naming do, only on a module that the user has agreed to. */
  write$<E>(flow$: Observable<E>): Observable<E> {
    const fail = (): never => {
      throw new SensorError('disconnected', 'The sensor went away before that was done.');
    };
    return concat(this.agreement$().pipe(ignoreElements()), flow$).pipe(
      takeUntil(this.lost$.pipe(map(fail))),
      finalize(() => this.refresh()),
    );
  }

  /** A flow may have written even if it fails or is cancelled. */
  refresh(): void {
    this.writes.next();
  }

  /** Lets the next sync copy everyone, as after a restore or the user's yes. */
  load(): void {
    this.excused = 'all';
    this.behind.set(true);
  }

  private follow$(): Observable<Progress | SlotList> {
    const refresh$ = concat(this.agreement$(), this.sync$()).pipe(
      retryTransient({ count: Infinity }),
      catchError((error: unknown) => this.bareList$(error)),
      tap({ complete: () => this.behind.set(false) }),
    );
    this.excused = [];
    this.behind.set(true);
    return merge(of(0), this.store.changes$ ?? EMPTY, this.writes).pipe(switchMap(() => refresh$));
  }

  /** A module can be swapped behind an open port too, so this looks before every write. */
  private agreement$(): Observable<Progress> {
    const ask$ = ({ people: held }: NamedSlots): Observable<never> =>
      from(this.store.load()).pipe(
        concatMap(({ people }) => {
          if (this.excused === 'all') return EMPTY;
          const settled = [...held, ...(this.excused ?? [])];
          const absent = people.filter(({ id, fingers }) =>
            fingers.some(({ label }) => !settled.some((one) => one.person.id === id && one.label === label)),
          );
          if (absent.length === 0) return EMPTY;
          return this.consent(absent.map(({ name }) => name)).pipe(tap({ complete: () => this.load() }));
        }),
        ignoreElements(),
      );
    return nameSlots$(this.sensor, this.store, { cached: true }).pipe(
      concatMap((event) => (event.type === 'progress' ? of(event) : ask$(event))),
    );
  }

  private sync$(): Observable<Progress | SlotList> {
    const list$ = ({ leftOut }: Synced): Observable<SlotList> =>
      nameSlots$(this.sensor, this.store, { cached: true }).pipe(
        results(),
        map(({ slots, people }) => {
          this.excused = leftOut;
          const owners = new Map(people.map(({ slot, person }) => [slot, person]));
          return { leftOut, slots: slots.map((slot) => ({ slot, person: owners.get(slot) })) };
        }),
      );
    return syncPeople$(this.sensor, this.store).pipe(
      concatMap((event) => (event.type === 'progress' ? of(event) : list$(event))),
    );
  }

  /** A module that cannot be synced still has slots to show. */
  private bareList$(error: unknown): Observable<SlotList> {
    return listSlots$(this.sensor, { skipDamaged: true }).pipe(
      retryTransient({ count: Infinity }),
      results(),
      map(({ slots }) => ({ error, slots: slots.map((slot) => ({ slot })) })),
      catchError(() => of({ error })),
    );
  }
}
