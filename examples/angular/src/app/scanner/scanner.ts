import { ChangeDetectionStrategy, Component, computed, viewChild, type Signal } from '@angular/core';
import { captureImage$ } from 'r301t';
import { injectFlow, injectSensor } from 'r301t/angular';
import { enrollPerson$, identifyPerson$ } from 'r301t/people';
import { concatMap, filter, scan, startWith, type Observable } from 'rxjs';
import { Ask } from '../shared/ask';
import { Mark } from '../shared/mark';
import { Problem } from '../shared/problem';
import { injectSource } from '../source';
import { CANCELLED, FAILED, IDLE, nextCue, WAITING, type Cue, type ScanEvent } from './cue';
import { Fingers } from './fingers';
import { Print } from './print';

/** The flows that take a finger, with their prompts. */
@Component({
  selector: 'app-scanner',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Ask, Fingers, Mark, Print, Problem],
  host: { class: 'card', role: 'region', 'aria-label': 'Scanner', '(keydown.escape)': 'job.cancel()' },
  templateUrl: './scanner.html',
  styleUrl: './scanner.css',
})
export class Scanner {
  private readonly sensor = injectSensor();
  private readonly ask = viewChild.required(Ask);

  protected readonly source = injectSource();
  protected readonly job = injectFlow((_, cues$: Observable<Cue>) => cues$);
  protected readonly running = computed(() => this.job.status() === 'running');
  protected readonly cue: Signal<Cue> = computed(() => {
    if (this.job.status() === 'cancelled') return CANCELLED;
    if (this.job.status() === 'failed') return FAILED;
    return this.job.result() ?? IDLE;
  });

  protected enroll(): void {
    const enroll$ = (name: string): Observable<ScanEvent> =>
      // Its only progress is that of the sync which comes first.
      enrollPerson$(this.sensor, this.source.store, { name }).pipe(filter(({ type }) => type !== 'progress'));
    this.start(
      this.ask()
        .name$({ title: 'Who is enrolling?', detail: 'A known name gets another finger.', action: 'Start' })
        .pipe(concatMap((name) => toCues(enroll$(name)))),
    );
  }

  protected identify(): void {
    this.start(toCues(identifyPerson$(this.sensor, this.source.store)));
  }

  protected captureImage(): void {
    this.start(toCues(captureImage$(this.sensor)));
  }

  /** A button that only looks disabled can still be pressed by keyboard. */
  private start(cues$: Observable<Cue>): void {
    if (!this.running()) this.job.start(cues$);
  }
}

function toCues(events$: Observable<ScanEvent>): Observable<Cue> {
  return events$.pipe(scan(nextCue, WAITING), startWith(WAITING));
}
