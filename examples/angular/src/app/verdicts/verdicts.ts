import { ChangeDetectionStrategy, Component, signal } from '@angular/core';
import { Feed } from './feed';

/** The switch for the watcher. It only shows or destroys the feed, and the flow follows. */
@Component({
  selector: 'app-verdicts',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Feed],
  host: { class: 'card', role: 'region', 'aria-labelledby': 'verdicts-title' },
  template: `
    <header>
      <h2 id="verdicts-title">Live verdicts</h2>
      <label class="row muted">
        Watch
        <input #watch type="checkbox" role="switch" [checked]="watching()" (change)="watching.set(watch.checked)" />
      </label>
    </header>
    @if (watching()) {
      <app-feed />
    } @else {
      <p class="muted">Not watching.</p>
    }
  `,
  styleUrl: './verdicts.css',
})
export class Verdicts {
  protected readonly watching = signal(true);
}
