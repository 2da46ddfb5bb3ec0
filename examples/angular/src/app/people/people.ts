import { ChangeDetectionStrategy, Component, computed, viewChild, type ElementRef } from '@angular/core';
import { injectFlow } from 'r301t/angular';
import { removePerson$, renamePerson$, roster$, type Person } from 'r301t/people';
import { concatMap, filter, tap, type Observable } from 'rxjs';
import { Ask } from '../shared/ask';
import { Problem } from '../shared/problem';
import { counted } from '../shared/words';
import { injectSource } from '../source';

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
  private readonly store = injectSource().store;
  private readonly ask = viewChild.required(Ask);
  private readonly heading = viewChild.required<ElementRef<HTMLElement>>('heading');

  protected readonly roster = injectFlow(() => roster$(this.store));
  protected readonly edit = injectFlow((_, edit$: Observable<unknown>) => edit$);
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
        .pipe(concatMap((newName) => renamePerson$(this.store, { personId: id, newName }))),
    );
  }

  protected remove({ id, name }: Person): void {
    const detail =
      'They are erased from this browser and the sensor. A slot with no name stays, even if it has their finger.';
    this.edit.start(
      this.ask()
        .confirm$({ title: `Remove ${name}?`, detail, action: 'Remove', refusal: 'Keep' })
        .pipe(
          filter(Boolean),
          // The button that has the focus is about to go.
          tap(() => this.heading().nativeElement.focus()),
          concatMap(() => removePerson$(this.store, { personId: id })),
        ),
    );
  }
}
