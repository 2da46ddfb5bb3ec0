import { ChangeDetectionStrategy, Component, computed, inject, input, type Signal } from '@angular/core';
import { captureImage$, enroll$, identify$ } from 'r301t';
import type { Person } from 'r301t/simulator';
import { scan, startWith, type Observable } from 'rxjs';
import { SensorService } from '../sensor-service';
import { Job } from '../shared/job';
import { Mark } from '../shared/mark';
import { Problem } from '../shared/problem';
import { CANCELLED, FAILED, IDLE, nextCue, WAITING, type Cue, type ScanEvent } from './cue';
import { Fingers } from './fingers';
import { Print } from './print';

/** The flows that take a finger, with their prompts. */
@Component({
  selector: 'app-scanner',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Fingers, Mark, Print, Problem],
  host: { class: 'card', role: 'region', 'aria-label': 'Scanner', '(keydown.escape)': 'job.cancel()' },
  templateUrl: './scanner.html',
  styleUrl: './scanner.css',
})
export class Scanner {
  private readonly sensors = inject(SensorService);

  readonly person = input<Person>();

  protected readonly job = new Job<Cue>();
  protected readonly cue: Signal<Cue> = computed(() => {
    if (this.job.status() === 'cancelled') return CANCELLED;
    if (this.job.status() === 'failed') return FAILED;
    return this.job.latest() ?? IDLE;
  });

  protected enroll(): void {
    this.start(this.sensors.write$(enroll$));
  }

  protected identify(): void {
    this.start(this.sensors.run$(identify$));
  }

  protected captureImage(): void {
    this.start(this.sensors.run$(captureImage$));
  }

  private start(events$: Observable<ScanEvent>): void {
    this.job.start(events$.pipe(scan(nextCue, WAITING), startWith(WAITING)));
  }
}
