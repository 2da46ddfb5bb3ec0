import { ChangeDetectionStrategy, Component, computed, inject, viewChild, type Signal } from '@angular/core';
import { captureImage$ } from 'r301t';
import { injectSensor } from 'r301t/angular';
import { identifyPerson$ } from 'r301t/people';
import { concatMap, of, startWith, type Observable } from 'rxjs';
import { Slots } from '../library/slots';
import { whose$ } from '../people/whose';
import { Ask } from '../shared/ask';
import { injectJob } from '../shared/job';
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
  private afterCancel$ = of(CANCELLED);

  protected readonly source = injectSource();
  protected readonly job = injectJob<Cue>();
  protected readonly running = computed(() => this.job.status() === 'running');
  protected readonly busy = computed(() => this.running() || !this.slots.ready());
  protected readonly cue: Signal<Cue> = computed(() => {
    if (this.job.status() === 'failed') return FAILED;
    if (!this.running() && !this.slots.ready()) return this.slots.loading() ? LOADING : AWAY;
    return this.job.result() ?? IDLE;
  });

  protected enroll(): void {
    const { store, options } = this.source;
    const enroll$ = (name: string): Observable<Cue> => {
      const presses = options?.model?.presses ?? 2;
      const { cues$, afterCancel$ } = enrolment(this.sensor, store, { name, presses, unnamed: this.slots.unnamed() });
      this.afterCancel$ = afterCancel$;
      return cues$;
    };
    this.start(whose$(this.ask(), store, 'Who is enrolling?', 'Start').pipe(concatMap(enroll$)));
  }

  protected identify(): void {
    this.start(toCues(identifyPerson$(this.sensor, this.source.store)));
  }

  protected captureImage(): void {
    this.start(toCues(captureImage$(this.sensor)));
  }

  protected cancel(): void {
    if (this.running()) this.job.start(this.afterCancel$.pipe(startWith(WAITING)));
  }

  /** A button that only looks disabled can still be pressed by keyboard. */
  private start(cues$: Observable<Cue>): void {
    if (this.busy()) return;
    this.afterCancel$ = of(CANCELLED);
    this.job.start(cues$);
  }
}
