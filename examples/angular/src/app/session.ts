import { ChangeDetectionStrategy, Component, computed, inject, output, viewChild } from '@angular/core';
import { info$, retryTransient } from 'r301t';
import { injectFlow, injectSensorState, provideSensor } from 'r301t/angular';
import { concatMap, EMPTY, exhaustMap, filter, from, NEVER, tap, type Observable } from 'rxjs';
import { Library } from './library/library';
import { Slots } from './library/slots';
import { People } from './people/people';
import { Scanner } from './scanner/scanner';
import { Ask } from './shared/ask';
import { counted, listed } from './shared/words';
import { injectSource } from './source';
import { Verdicts } from './verdicts/verdicts';

/** Every wait has a Cancel button, so the console can be more patient than the defaults. */
const TIMEOUTS = { finger: 60_000, lock: Infinity };

/** One connection. It provides the sensor to the cards inside it, and destroying it frees the port. */
@Component({
  selector: 'app-session',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Ask, Library, People, Scanner, Verdicts],
  providers: [
    provideSensor(
      () => injectSource().transport,
      () => ({ ...injectSource().options, timeouts: TIMEOUTS }),
    ),
    Slots,
  ],
  template: `
    @if (info.result(); as info) {
      <app-scanner />
      <app-verdicts />
      <app-people />
      <app-library [capacity]="info.capacity" />
    }
    <app-ask />
  `,
  styleUrl: './session.css',
})
export class Session {
  private readonly source = injectSource();
  private readonly slots = inject(Slots);
  private readonly sensorState = injectSensorState();
  private readonly ask = viewChild.required(Ask);

  readonly opened = output();
  readonly declined = output();
  readonly failed = output<unknown>();

  protected readonly info = injectFlow((sensor) =>
    from(this.source.store.load()).pipe(
      concatMap(() => info$(sensor)),
      tap({ next: () => this.open(), error: (error: unknown) => this.failed.emit(error) }),
    ),
  );

  /** A sensor looks for its module only while a flow runs, and Watch may be off. */
  private readonly reconnect = injectFlow((sensor) =>
    sensor.state$.pipe(
      filter((state) => state === 'idle'),
      exhaustMap(() => info$(sensor).pipe(retryTransient({ count: Infinity, delay: 50 }))),
      tap({ error: (error: unknown) => this.failed.emit(error) }),
    ),
  );

  readonly isOpen = computed(() => this.info.result() !== undefined);
  readonly state = computed(() => {
    if (!this.isOpen()) return 'connecting';
    if (this.sensorState() !== 'ready') return 'reconnecting';
    return this.slots.loading() ? 'loading' : 'ready';
  });

  constructor() {
    this.info.start();
  }

  private open(): void {
    this.opened.emit();
    this.reconnect.start();
    // The simulator is nobody else's.
    this.slots.start((names) => (this.source.person ? EMPTY : this.consent$(names)));
  }

  private consent$(names: readonly string[]): Observable<never> {
    const question = {
      title: `Copy ${counted(names.length, 'person', 'people')} to this module?`,
      detail: `It lacks fingers of ${listed(names)}. Whoever has the module could then read them, and it would match them.`,
      action: 'Copy',
      refusal: 'Disconnect',
    };
    return this.ask()
      .confirm$(question)
      .pipe(
        tap((yes) => yes || this.declined.emit()),
        concatMap((yes) => (yes ? EMPTY : NEVER)),
      );
  }
}
