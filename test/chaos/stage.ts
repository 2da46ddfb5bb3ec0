import type { SchedulerLike } from 'rxjs';
import type { Sensor } from '../../lib/index.js';
import type { Violation, World } from './jobs/job.js';
import type { Judge, Outcome } from './judge.js';

/** What the parts of one episode share. */
export interface Stage extends World {
  readonly scheduler: SchedulerLike;
  readonly sensor: Sensor;
  readonly judge: Judge;
  /** Ends the episode, if there is a violation. */
  readonly convict: (violation: Violation | undefined) => void;
  /** Counts a flow that has ended. */
  readonly count: (flow: string, outcome: Outcome) => void;
  /** Adds a line to the story of a replay. */
  readonly tell: (line: string) => void;
}
