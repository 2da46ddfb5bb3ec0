import { ChangeDetectionStrategy, Component, computed, inject, input, viewChild, type ElementRef } from '@angular/core';
import { deleteSlots$, results, type Backup, type Progress } from 'r301t';
import { injectFlow, injectSensor } from 'r301t/angular';
import { adoptSlot$, type Roster } from 'r301t/people';
import { concatMap, defer, filter, finalize, map, startWith, takeUntil, tap, type Observable } from 'rxjs';
import { whose$ } from '../people/whose';
import { Ask } from '../shared/ask';
import { Problem } from '../shared/problem';
import { counted, listed } from '../shared/words';
import { injectSource } from '../source';
import { readBackup, saveBackup } from './backup-file';
import { restorePeople$ } from './restore-people';
import { restoreSlots$ } from './restore-slots';
import { Slots } from './slots';

/** Progress is kept apart from the words, so that a screen reader says each text once. */
type Job = Observable<Progress | string>;

const WHY_LEFT_OUT = {
  'library-full': 'It is full: delete a slot, or remove someone.',
  'other-model': 'It was enrolled on another model: enroll it again here.',
  duplicate: 'It is in a slot with no name: delete that slot.',
};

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
  private readonly source = injectSource();
  private readonly store = this.source.store;
  private readonly ask = viewChild.required(Ask);
  private readonly heading = viewChild.required<ElementRef<HTMLElement>>('heading');

  readonly capacity = input.required<number>();

  protected readonly slots = inject(Slots);
  protected readonly job = injectFlow((_, job$: Job) => job$);
  protected readonly running = computed(() => this.job.status() === 'running');
  protected readonly busy = computed(() => this.running() || !this.slots.ready());
  protected readonly report = computed(() => {
    if (this.job.status() === 'cancelled') return 'Stopped. What was done so far stays.';
    return this.job.status() === 'failed' ? undefined : this.job.result();
  });

  protected readonly leftOut = computed(() => {
    const { leftOut = [], slots = [] } = this.slots.list() ?? {};
    // Another model's finger stays on the roster, so a finger in this module is what ends that warning.
    const open = leftOut.filter(
      ({ reason, person }) => reason !== 'other-model' || !slots.some((one) => one.person?.id === person.id),
    );
    return Object.entries(WHY_LEFT_OUT).flatMap(([reason, why]) => {
      const names = open.flatMap((one) => (one.reason === reason ? one.person.name : []));
      return names.length > 0 ? `The sensor could not take a finger of ${listed([...new Set(names)])}. ${why}` : [];
    });
  });

  protected backUp(): void {
    if (this.running()) return;
    this.job.start(
      defer(() => this.store.load()).pipe(
        tap((roster) => saveBackup(roster, this.source.name)),
        map(({ people }) => {
          const unnamed = this.slots.unnamed();
          const rest = unnamed.length > 0 ? ` Left out, for having no name: slot ${listed(unnamed)}.` : '';
          return `Backed up ${counted(people.length, 'person', 'people')}.${rest}`;
        }),
      ),
    );
  }

  protected restore(picker: HTMLInputElement): void {
    const file = picker.files?.[0];
    // Or choosing the same file again would be no change.
    picker.value = '';
    if (file) this.start(defer(() => readBackup(file)).pipe(concatMap((backup) => this.restore$(backup))));
  }

  protected name(slot: number): void {
    const adopt$ = (name: string): Job =>
      this.slots.write$(adoptSlot$(this.sensor, this.store, { slot, name })).pipe(
        map((event) => (event.type === 'progress' ? event : `Slot ${slot} now belongs to ${event.person.name}.`)),
        startWith('Saving…'),
      );
    this.start(
      whose$(this.ask(), this.store, `Whose is slot ${slot}?`, 'Save').pipe(
        takeUntil(this.slots.lost$),
        tap(() => this.keepFocus()),
        concatMap(adopt$),
      ),
    );
  }

  protected delete(slot: number): void {
    const question = {
      title: `Delete slot ${slot}?`,
      detail: 'The sensor forgets this finger. Back up saves only fingers that have a name.',
      action: 'Delete',
      refusal: 'Keep',
    };
    this.start(
      this.ask()
        .confirm$(question)
        .pipe(
          takeUntil(this.slots.lost$),
          filter(Boolean),
          tap(() => this.keepFocus()),
          concatMap(() =>
            deleteSlots$(this.sensor, { slots: [slot] }).pipe(
              finalize(() => this.slots.refresh()),
              results(),
              map(() => `Deleted slot ${slot}.`),
              startWith('Deleting…'),
            ),
          ),
        ),
    );
  }

  /** A button that only looks disabled can still be pressed by keyboard. */
  private start(job$: Job): void {
    if (!this.busy()) this.job.start(job$);
  }

  /** The button that has the focus is about to go. */
  private keepFocus(): void {
    this.heading().nativeElement.focus();
  }

  private restore$(backup: Roster | Backup): Job {
    const restore$ =
      'people' in backup
        ? restorePeople$(this.sensor, this.store, backup).pipe(tap({ complete: () => this.slots.load() }))
        : restoreSlots$(this.sensor, this.store, backup);
    return this.slots.write$(restore$).pipe(startWith('Restoring…'));
  }
}
