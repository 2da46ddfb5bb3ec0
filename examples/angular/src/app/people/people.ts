import { ChangeDetectionStrategy, Component, computed, inject, viewChild, type ElementRef } from '@angular/core';
import { retryTransient } from 'r301t';
import { injectFlow, injectSensor } from 'r301t/angular';
import { removePerson$, renamePerson$, roster$, type Member, type Person } from 'r301t/people';
import { concatMap, filter, ignoreElements, tap } from 'rxjs';
import { Slots } from '../library/slots';
import { Ask } from '../shared/ask';
import { injectJob } from '../shared/job';
import { Problem } from '../shared/problem';
import { counted } from '../shared/words';
import { injectSource } from '../source';
import { twins$ } from './twins';

/** The roster, with rename and remove. Both change only the store, and the library's sync follows. */
@Component({
  selector: 'app-people',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Ask, Problem],
  host: { class: 'card', role: 'region', 'aria-labelledby': 'people-title' },
  templateUrl: './people.html',
  styleUrl: './people.css',
})
export class People {
  private readonly sensor = injectSensor();
  private readonly slots = inject(Slots);
  private readonly store = injectSource().store;
  private readonly ask = viewChild.required(Ask);
  private readonly heading = viewChild.required<ElementRef<HTMLElement>>('heading');

  protected readonly roster = injectFlow(() => roster$(this.store));
  protected readonly edit = injectJob<string>();
  protected readonly count = computed(() => {
    const people = this.roster.result()?.people;
    return people && `${counted(people.length, 'person', 'people')}, kept in this browser`;
  });

  constructor() {
    this.roster.start();
  }

  protected rename({ id, name }: Person): void {
    this.edit.start(
      this.ask()
        .name$({ title: `Rename ${name}`, detail: 'Their fingers stay enrolled.', action: 'Rename' }, name)
        .pipe(
          concatMap((newName) => renamePerson$(this.store, { name: this.find(id).name, newName })),
          ignoreElements(),
        ),
    );
  }

  protected remove({ id, name }: Person): void {
    const detail = 'Their fingers are erased from this browser, and their slots from the sensor.';
    this.edit.start(
      this.ask()
        .confirm$({ title: `Remove ${name}?`, detail, action: 'Remove', refusal: 'Keep' })
        .pipe(
          filter(Boolean),
          // The button that has the focus is about to go.
          tap(() => this.heading().nativeElement.focus()),
          concatMap(() => {
            const person = this.find(id);
            return removePerson$(this.store, { name: person.name }).pipe(
              concatMap(() =>
                twins$(this.sensor, person, this.slots.unnamed()).pipe(retryTransient({ count: Infinity })),
              ),
            );
          }),
        ),
    );
  }

  /** Another tab may have changed the name, or given it to someone else, while the question was open. */
  private find(id: string): Member {
    const person = this.roster.result()?.people.find((other) => other.id === id);
    if (!person) throw new Error('That person has been removed in another tab.');
    return person;
  }
}
