import { computed, Injectable, signal } from '@angular/core';
import { listSlots$, results, retryTransient, type Progress } from 'r301t';
import { injectFlow, injectSensor, injectSensorState } from 'r301t/angular';
import { nameSlots$, syncPeople$, type NamedSlots, type Person, type Synced } from 'r301t/people';
import {
  catchError,
  concat,
  concatMap,
  defer,
  EMPTY,
  ignoreElements,
  map,
  merge,
  of,
  Subject,
  switchMap,
  tap,
  type Observable,
} from 'rxjs';
import { injectSource } from '../source';

interface SlotList extends Pick<Synced, 'leftOut'> {
  readonly slots?: readonly { readonly slot: number; readonly person?: Person }[];
  readonly error?: unknown;
}

/** Completes once these people may be copied to the module. */
type Consent = (names: readonly string[]) => Observable<unknown>;

/** Syncs the module with the roster and lists its slots: on each connection, each change of the roster and each write. */
@Injectable()
export class Slots {
  private readonly sensor = injectSensor();
  private readonly store = injectSource().store;
  private readonly state = injectSensorState();
  private readonly writes = new Subject<void>();
  private readonly behind = signal(true);
  private readonly flow = injectFlow((sensor, consent: Consent) =>
    sensor.state$.pipe(switchMap((state) => (state === 'ready' ? this.follow$(consent) : EMPTY))),
  );

  readonly start = this.flow.start;
  readonly list = this.flow.result;
  readonly unnamed = computed(() => this.list()?.slots?.flatMap(({ slot, person }) => (person ? [] : slot)) ?? []);
  /** Whether the module may still lack people, who would get no match. */
  readonly loading = computed(() => this.state() === 'ready' && this.behind());
  readonly progress = computed(() => (this.loading() ? this.flow.progress() : undefined));
  /** Enrolling and naming sync too, so they must not start before the user has been asked about this module. */
  readonly ready = computed(() => this.state() === 'ready' && !this.behind());

  refresh(): void {
    this.writes.next();
  }

  /** For when the roster has gained people whom the module lacks. */
  load(): void {
    this.behind.set(true);
    this.refresh();
  }

  /** Any connection may be to another module, so each asks anew. */
  private follow$(consent: Consent): Observable<Progress | SlotList> {
    let agreed = false;
    const agreement$ = defer(() => (agreed ? EMPTY : this.agreement$(consent))).pipe(
      tap({ complete: () => (agreed = true) }),
    );
    const refresh$ = concat(agreement$, this.sync$()).pipe(
      retryTransient({ count: Infinity }),
      catchError((error: unknown) => this.bareList$(error)),
      tap({ complete: () => this.behind.set(false) }),
    );
    this.behind.set(true);
    return merge(of(0), this.store.changes$ ?? EMPTY, this.writes).pipe(switchMap(() => refresh$));
  }

  private agreement$(consent: Consent): Observable<Progress> {
    const ask$ = ({ people: held }: NamedSlots): Observable<never> =>
      defer(() => this.store.load()).pipe(
        map(({ people }) =>
          people.filter(({ id, fingers }) =>
            fingers.some(({ label }) => !held.some((one) => one.person.id === id && one.label === label)),
          ),
        ),
        concatMap((absent) => (absent.length > 0 ? consent(absent.map(({ name }) => name)) : EMPTY)),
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
