import { ChangeDetectionStrategy, Component, computed, input, viewChild, type ElementRef } from '@angular/core';
import { backup$, deleteSlots$, restore$, SensorError, type Backup, type Progress } from 'r301t';
import { injectFlow, injectSensor } from 'r301t/angular';
import { adoptSlot$ } from 'r301t/people';
import { catchError, concatMap, defer, filter, finalize, of, Subject, tap, type Observable } from 'rxjs';
import { Ask } from '../shared/ask';
import { Problem } from '../shared/problem';
import { injectSource } from '../source';
import { readBackup, saveBackup } from './backup-file';
import { report } from './report';
import { slotList$ } from './slot-list';

type Job = Observable<Progress | string>;

/** The used slots, with backup and restore. A slot that is nobody's can be named or deleted. */
@Component({
  selector: 'app-library',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Ask, Problem],
  host: { class: 'card', role: 'region', 'aria-labelledby': 'library-title' },
  templateUrl: './library.html',
  styleUrl: './library.css',
})
export class Library {
  private readonly sensor = injectSensor();
  private readonly store = injectSource().store;
  private readonly writes = new Subject<void>();
  private readonly ask = viewChild.required(Ask);
  private readonly heading = viewChild.required<ElementRef<HTMLElement>>('heading');

  readonly capacity = input.required<number>();

  protected readonly list = injectFlow((sensor) => slotList$(sensor, this.store, this.writes));
  protected readonly job = injectFlow((_, job$: Job) => job$);
  protected readonly running = computed(() => this.job.status() === 'running');
  protected readonly report = computed(() => {
    if (this.job.status() === 'cancelled') return 'Stopped. What was done so far stays.';
    return this.job.status() === 'failed' ? undefined : this.job.result();
  });

  constructor() {
    this.list.start();
  }

  protected backUp(): void {
    this.start(
      backup$(this.sensor).pipe(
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
    if (file) this.start(defer(() => readBackup(file)).pipe(concatMap((backup) => this.restoreOrAsk$(backup))));
  }

  protected name(slot: number): void {
    const question = { title: `Whose is slot ${slot}?`, detail: 'A known name gets another finger.', action: 'Save' };
    this.start(
      this.ask()
        .name$(question)
        .pipe(
          tap(() => this.keepFocus()),
          concatMap((name) => adoptSlot$(this.sensor, this.store, { slot, name }).pipe(report('Saving…'))),
        ),
    );
  }

  protected delete(slot: number): void {
    const question = {
      title: `Delete slot ${slot}?`,
      detail: 'The sensor forgets this finger. Only a backup or a new enrolment brings it back.',
      action: 'Delete',
    };
    this.start(
      this.ask()
        .confirm$(question)
        .pipe(
          filter(Boolean),
          tap(() => this.keepFocus()),
          concatMap(() => this.write$(deleteSlots$(this.sensor, { slots: [slot] })).pipe(report('Deleting…'))),
        ),
    );
  }

  /** A button that only looks disabled can still be pressed by keyboard. */
  private start(job$: Job): void {
    if (!this.running()) this.job.start(job$);
  }

  /** The button that has the focus is about to go. */
  private keepFocus(): void {
    this.heading().nativeElement.focus();
  }

  /** A flow may have written even if it fails or is cancelled. */
  private write$<E>(flow$: Observable<E>): Observable<E> {
    return flow$.pipe(finalize(() => this.writes.next()));
  }

  /** A restore checks for conflicts before its first write, so trying one is the way to learn whether to ask. */
  private restoreOrAsk$(backup: Backup): Job {
    const try$ = (overwrite: boolean): Job =>
      this.write$(restore$(this.sensor, { backup, overwrite })).pipe(report('Restoring…'));
    return try$(false).pipe(
      catchError((error: unknown) => {
        if (!(error instanceof SensorError && error.code === 'slot-occupied')) throw error;
        return this.ask()
          .confirm$({ title: 'Overwrite with the backup?', detail: error.message, action: 'Overwrite' })
          .pipe(concatMap((yes) => (yes ? try$(true) : of('Nothing was restored.'))));
      }),
    );
  }
}
