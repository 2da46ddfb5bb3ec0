import { ChangeDetectionStrategy, Component, input, type Signal } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import type { Person } from 'r301t/simulator';
import {
  concat,
  defer,
  endWith,
  exhaustMap,
  finalize,
  ignoreElements,
  of,
  Subject,
  timer,
  type Observable,
} from 'rxjs';

const SMUDGE = 'Smudge';
const PRESS_MS = 800;
/** The sensor has to see bare glass between two presses. */
const LIFT_MS = 200;

/** The simulator's fingers. A click presses one and lifts it again. */
@Component({
  selector: 'app-fingers',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { role: 'group', 'aria-labelledby': 'fingers-title' },
  template: `
    <p id="fingers-title" class="muted">Press a simulated finger</p>
    <div class="row">
      @for (name of names; track name) {
        <button [class.down]="down() === name" [attr.aria-disabled]="!!down()" (click)="clicks.next(name)">
          {{ name }}
        </button>
      }
    </div>
  `,
  styles: `
    :host {
      display: grid;
      gap: 0.5rem;
      padding-top: 1rem;
      border-top: 1px solid var(--line);
    }
    button {
      flex: auto;
      border-radius: 2rem;
    }
    button.down {
      border-color: var(--accent);
      color: var(--accent);
      opacity: 1;
    }
  `,
})
export class Fingers {
  readonly person = input.required<Person>();

  protected readonly names = ['Ann', 'Bob', 'Cleo', 'Dev', 'Eve', SMUDGE];
  protected readonly clicks = new Subject<string>();
  protected readonly down: Signal<string | undefined> = toSignal(
    this.clicks.pipe(exhaustMap((name) => concat(of(name), press$(this.person(), name)).pipe(endWith(undefined)))),
  );
}

function press$(person: Person, name: string): Observable<never> {
  const hold$ = defer(() => {
    if (name === SMUDGE) person.smudge();
    else person.press(name);
    return timer(PRESS_MS).pipe(finalize(() => person.lift()));
  });
  return concat(hold$, timer(LIFT_MS)).pipe(ignoreElements());
}
