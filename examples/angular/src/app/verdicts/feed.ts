import { ChangeDetectionStrategy, Component } from '@angular/core';
import { injectFlow } from 'r301t/angular';
import { watchPeople$, type PersonVerdict } from 'r301t/people';
import { scan } from 'rxjs';
import { Problem } from '../shared/problem';
import { injectSource } from '../source';

interface Entry {
  readonly verdict: PersonVerdict;
  readonly time: string;
}

const SHOWN = 4;

/** The last few verdicts. It watches for as long as it exists, and other flows take their turns between its polls. */
@Component({
  selector: 'app-feed',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Problem],
  template: `
    <ol aria-live="polite">
      @for (entry of watch.result(); track entry) {
        @let verdict = entry.verdict;
        <li [attr.data-tone]="verdict.type === 'matched' ? 'good' : 'bad'">
          <span class="dot"></span>
          @if (verdict.type === 'matched') {
            <bdi class="name">{{ verdict.person.name }}</bdi>
            <span class="muted">score {{ verdict.score }}</span>
          } @else {
            No match
            @if (verdict.unknownSlot !== undefined) {
              <span class="muted">slot {{ verdict.unknownSlot }} has no name</span>
            }
          }
          <time class="muted">{{ entry.time }}</time>
        </li>
      }
    </ol>
    @if (watch.status() === 'running' && !watch.result()) {
      <p class="muted">Press a finger at any time, and its verdict appears here.</p>
    }
    <app-problem [error]="watch.error()" />
  `,
  styles: `
    ol {
      padding: 0;
    }
    li {
      display: flex;
      align-items: center;
      gap: 0.625rem;
      height: 2.5rem;
      border-top: 1px solid var(--line);
      white-space: nowrap;
    }
    time {
      margin-left: auto;
      font-variant-numeric: tabular-nums;
    }
    @media (width < 24rem) {
      time {
        display: none;
      }
    }
  `,
})
export class Feed {
  private readonly store = injectSource().store;

  protected readonly watch = injectFlow((sensor) => watchPeople$(sensor, this.store).pipe(scan(remember, [])));

  constructor() {
    this.watch.start();
  }
}

function remember(entries: readonly Entry[], verdict: PersonVerdict): readonly Entry[] {
  return [{ verdict, time: new Date().toLocaleTimeString([], { hourCycle: 'h23' }) }, ...entries].slice(0, SHOWN);
}
