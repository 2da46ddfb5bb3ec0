import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { injectFlow } from 'r301t/angular';
import { watchPeople$, type DetailedPersonPress } from 'r301t/people';
import { map, scan } from 'rxjs';
import { Slots } from '../library/slots';
import { ADVICE } from '../scanner/cue';
import { Problem } from '../shared/problem';
import { injectSource } from '../source';

interface Entry {
  readonly verdict: DetailedPersonPress;
  /** Whether the module may have lacked the finger only because it was still being filled. */
  readonly early: boolean;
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
        <li
          [attr.data-tone]="
            verdict.type === 'matched' ? 'good' : verdict.type === 'retry' || entry.early ? 'warn' : 'bad'
          "
        >
          <span class="dot"></span>
          @if (verdict.type === 'matched') {
            <bdi class="name">{{ verdict.person.name }}</bdi>
            <span class="muted">score {{ verdict.score }}</span>
          } @else if (verdict.type === 'retry') {
            Try again
            <span class="muted" [title]="advice[verdict.reason]">{{ advice[verdict.reason] }}</span>
          } @else if (entry.early) {
            Still loading people
          } @else {
            No match
            @if (verdict.denied; as denied) {
              <span class="muted">the restored rules keep {{ denied.person.name }} out</span>
            } @else if (verdict.unknownSlot !== undefined) {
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
    li > .muted:not(time) {
      overflow: hidden;
      text-overflow: ellipsis;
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
  private readonly slots = inject(Slots);

  protected readonly advice = ADVICE;
  protected readonly watch = injectFlow((sensor) =>
    watchPeople$(sensor, this.store, { detailed: true }).pipe(
      map((verdict): Entry => {
        const time = new Date().toLocaleTimeString([], { hourCycle: 'h23' });
        return { verdict, time, early: verdict.type === 'no-match' && this.slots.loading() };
      }),
      scan((entries: readonly Entry[], entry) => [entry, ...entries].slice(0, SHOWN), []),
    ),
  );

  constructor() {
    this.watch.start();
  }
}
