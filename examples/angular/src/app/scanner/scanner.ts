import {
  ChangeDetectionStrategy,
  Component,
  computed,
  effect,
  inject,
  untracked,
  viewChild,
  type Signal,
} from '@angular/core';
import { captureImage$ } from 'r301t';
import { injectFlow, injectSensor } from 'r301t/angular';
import { identifyPerson$ } from 'r301t/people';
import { concatMap, EMPTY, of, startWith, takeUntil, type Observable } from 'rxjs';
import { Slots } from '../library/slots';
import { whose$ } from '../people/whose';
import { Ask } from '../shared/ask';
import { Mark } from '../shared/mark';
import { Problem } from '../shared/problem';
import { injectSource } from '../source';
import { AWAY, CANCELLED, FAILED, IDLE, LOADING, toCues, WAITING, type Cue } from './cue';
import { enrolment } from './enrolment';
import { Fingers } from './fingers';
import { Print } from './print';

/** The flows that take a finger, with their prompts. */
@Component({
  selector: 'app-scanner',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Ask, Fingers, Mark, Print, Problem],
  host: { class: 'card', role: 'region', 'aria-label': 'Scanner', '(keydown.escape)': 'cancel()' },
  templateUrl: './scanner.html',
  styleUrl: './scanner.css',
})
export class Scanner {
  private readonly sensor = injectSensor();
  private readonly slots = inject(Slots);
  private readonly ask = viewChild.required(Ask);
  /** Only an enrolment has it. */
  private afterCancel$?: Observable<Cue>;

  protected readonly source = injectSource();
  protected readonly job = injectFlow((_, cues$: Observable<Cue>) => cues$);
  protected readonly running = computed(() => this.job.status() === 'running');
  protected readonly busy = computed(() => this.running() || !this.slots.ready());
  protected readonly cue: Signal<Cue> = computed(() => {
    if (this.job.status() === 'failed') return FAILED;
    if (!this.running() && !this.slots.ready()) return this.slots.loading() ? LOADING : AWAY;
    return this.job.result() ?? IDLE;
  });

  constructor() {
    // Once the sensor is back, only an enrolment's failure still matters.
    effect(() => {
      if (this.slots.ready() && !this.afterCancel$ && untracked(this.job.error)) this.job.start(EMPTY);
    });
  }

  protected enroll(): void {
    const { store, options } = this.source;
    const enroll$ = (name: string): Observable<Cue> => {
      const presses = options?.model?.presses ?? 2;
      const { cues$, afterCancel$ } = enrolment(this.sensor, store, this.slots, { name, presses });
      this.afterCancel$ = afterCancel$;
      return cues$;
    };
    this.start(
      whose$(this.ask(), store, 'Who is enrolling?', 'Start').pipe(takeUntil(this.slots.lost$), concatMap(enroll$)),
    );
  }

  protected identify(): void {
    this.start(toCues(identifyPerson$(this.sensor, this.source.store)));
  }

  protected captureImage(): void {
    this.start(toCues(captureImage$(this.sensor)));
  }

  protected cancel(): void {
    if (this.running()) this.job.start((this.afterCancel$ ?? of(CANCELLED)).pipe(startWith(WAITING)));
  }

  /** A button that only looks disabled can still be pressed by keyboard. */
  private start(cues$: Observable<Cue>): void {
    if (this.busy()) return;
    this.afterCancel$ = undefined;
    this.job.start(cues$);
  }
}
