import {
  ChangeDetectionStrategy,
  Component,
  computed,
  inject,
  viewChild,
  type ElementRef,
  type Signal,
} from '@angular/core';
import { backup$, deleteSlots$, restore$, SensorError, type Backup } from 'r301t';
import { catchError, concatMap, defer, filter, of, tap, type Observable } from 'rxjs';
import { SensorService } from '../sensor-service';
import { Confirm } from '../shared/confirm';
import { Job } from '../shared/job';
import { Problem } from '../shared/problem';
import { readBackup, saveBackup } from './backup-file';
import { report, type Report } from './report';
import { slotList, type SlotList } from './slot-list';

/** The used slots, with delete, backup and restore. */
@Component({
  selector: 'app-library',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Confirm, Problem],
  host: { class: 'card', role: 'region', 'aria-labelledby': 'library-title' },
  templateUrl: './library.html',
  styleUrl: './library.css',
})
export class Library {
  protected readonly sensors = inject(SensorService);
  private readonly confirm = viewChild.required(Confirm);
  private readonly heading = viewChild.required<ElementRef<HTMLElement>>('heading');

  protected readonly list: Signal<SlotList> = slotList();
  protected readonly job = new Job<Report>();
  protected readonly report: Signal<Report | undefined> = computed(() => {
    if (this.job.status() === 'cancelled') return { text: 'Stopped. What was done so far stays.' };
    return this.job.status() === 'failed' ? undefined : this.job.latest();
  });

  protected backUp(): void {
    this.job.start(
      this.sensors.run$(backup$).pipe(
        tap((event) => {
          if (event.type === 'backed-up') saveBackup(event.backup);
        }),
        report('Backing up…'),
      ),
    );
  }

  protected restore(picker: HTMLInputElement): void {
    const file = picker.files?.[0];
    // Or choosing the same file again would be no change.
    picker.value = '';
    if (file) this.job.start(defer(() => readBackup(file)).pipe(concatMap((backup) => this.restoreOrAsk$(backup))));
  }

  protected delete(slot: number): void {
    const question = {
      title: `Delete slot ${slot}?`,
      detail: 'The sensor forgets this finger. Only a backup or a new enrolment brings it back.',
      action: 'Delete',
    };
    const delete$ = this.sensors.write$((sensor) => deleteSlots$(sensor, { slots: [slot] })).pipe(report('Deleting…'));
    this.job.start(
      this.confirm()
        .ask$(question)
        .pipe(
          filter(Boolean),
          // The button that has the focus is about to go.
          tap(() => this.heading().nativeElement.focus()),
          concatMap(() => delete$),
        ),
    );
  }

  /** A restore checks for conflicts before its first write, so trying one is the way to learn whether to ask. */
  private restoreOrAsk$(backup: Backup): Observable<Report> {
    const try$ = (overwrite: boolean): Observable<Report> =>
      this.sensors.write$((sensor) => restore$(sensor, { backup, overwrite })).pipe(report('Restoring…'));
    return try$(false).pipe(
      catchError((error: unknown) => {
        if (!(error instanceof SensorError && error.code === 'slot-occupied')) throw error;
        return this.confirm()
          .ask$({ title: 'Overwrite with the backup?', detail: error.message, action: 'Overwrite' })
          .pipe(concatMap((yes) => (yes ? try$(true) : of({ text: 'Nothing was restored.' }))));
      }),
    );
  }
}
