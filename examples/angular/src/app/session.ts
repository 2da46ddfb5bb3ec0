import { ChangeDetectionStrategy, Component, computed, output } from '@angular/core';
import { info$ } from 'r301t';
import { injectFlow, injectSensorState, provideSensor } from 'r301t/angular';
import { concatMap, from, tap } from 'rxjs';
import { Library } from './library/library';
import { People } from './people/people';
import { Scanner } from './scanner/scanner';
import { injectSource } from './source';
import { Verdicts } from './verdicts/verdicts';

/** Every wait has a Cancel button, so the console can be more patient than the defaults. */
const TIMEOUTS = { finger: 60_000, lock: Infinity };

/** One connection. It provides the sensor to the cards inside it, and destroying it frees the port. */
@Component({
  selector: 'app-session',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Library, People, Scanner, Verdicts],
  providers: [
    provideSensor(
      () => injectSource().transport,
      () => ({ ...injectSource().options, timeouts: TIMEOUTS }),
    ),
  ],
  template: `
    @if (info.result(); as info) {
      <app-scanner />
      <app-verdicts />
      <app-people />
      <app-library [capacity]="info.capacity" />
    }
  `,
  styleUrl: './session.css',
})
export class Session {
  private readonly store = injectSource().store;

  readonly opened = output();
  readonly failed = output<unknown>();

  protected readonly info = injectFlow((sensor) =>
    from(this.store.load()).pipe(
      concatMap(() => info$(sensor)),
      tap({ next: () => this.opened.emit(), error: (error: unknown) => this.failed.emit(error) }),
    ),
  );

  readonly state = injectSensorState();
  readonly isOpen = computed(() => this.info.result() !== undefined);

  constructor() {
    this.info.start();
  }
}
