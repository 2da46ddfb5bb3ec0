import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { watchIdentify$, type Verdict } from 'r301t';
import { scan } from 'rxjs';
import { SensorService } from '../sensor-service';
import { Job } from '../shared/job';
import { Problem } from '../shared/problem';

interface Entry {
  readonly verdict: Verdict;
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
      @for (entry of job.latest(); track entry) {
        @let verdict = entry.verdict;
        <li [attr.data-tone]="verdict.type === 'matched' ? 'good' : 'bad'">
          <span class="dot"></span>
          @if (verdict.type === 'matched') {
            Matched slot {{ verdict.slot }} <span class="muted">score {{ verdict.score }}</span>
          } @else {
            No match
          }
          <time class="muted">{{ entry.time }}</time>
        </li>
      }
    </ol>
    @if (job.running() && !job.latest()) {
      <p class="muted">Press a finger at any time, and its verdict appears here.</p>
    }
    <app-problem [error]="job.error()" />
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
  protected readonly job = new Job<readonly Entry[]>();

  constructor() {
    this.job.start(inject(SensorService).run$(watchIdentify$).pipe(scan(remember, [])));
  }
}

function remember(entries: readonly Entry[], verdict: Verdict): readonly Entry[] {
  return [{ verdict, time: new Date().toLocaleTimeString([], { hourCycle: 'h23' }) }, ...entries].slice(0, SHOWN);
}
