import type { SchedulerLike, Subscription } from 'rxjs';

interface Step {
  readonly time: number;
  readonly action: (time: number) => void;
}

/** Things that happen one after another, each at a time on the scheduler. */
export interface Timeline {
  /** Adds a step after all the others. It is told the time at which it was due, however late it runs. */
  at(time: number, action: (time: number) => void): void;
  /** Forgets every step. */
  clear(): void;
  /** Lets time pass with no timer running. */
  pause(): void;
  /** Carries on, without the steps that fell due in the pause. */
  resume(): void;
}

interface Lane {
  steps: Step[];
  paused: boolean;
}

/**
 * Runs timelines from a single timer. Steps are due at absolute times and plan the next from those, so the lateness
 * of real timers never adds up.
 */
export class Clock {
  readonly #lanes: Lane[] = [];
  #timer: { readonly time: number; readonly subscription: Subscription } | undefined;
  #reached = -Infinity;
  #running = false;

  constructor(readonly scheduler: SchedulerLike) {}

  /** A real timer may fire a little early, but the time is never before that of a step that has run. */
  now(): number {
    return Math.max(this.scheduler.now(), this.#reached);
  }

  timeline(): Timeline {
    const lane: Lane = { steps: [], paused: false };
    this.#lanes.push(lane);
    const change = (changes: Partial<Lane>): void => {
      Object.assign(lane, changes);
      this.#arm();
    };
    return {
      at: (time, action) => {
        lane.steps.push({ time, action });
        this.#arm();
      },
      clear: () => change({ steps: [] }),
      pause: () => change({ paused: true }),
      resume: () => change({ paused: false, steps: lane.steps.filter(({ time }) => time > this.now()) }),
    };
  }

  #earliest(): Lane | undefined {
    let earliest: Lane | undefined;
    for (const lane of this.#lanes) if (nextTime(lane) < nextTime(earliest)) earliest = lane;
    return earliest;
  }

  #arm(): void {
    if (this.#running) return;
    const time = nextTime(this.#earliest());
    if (time === this.#timer?.time) return;
    this.#timer?.subscription.unsubscribe();
    this.#timer = undefined;
    if (time === Infinity) return;
    const delay = Math.max(Math.ceil(time - this.now()), 0);
    this.#timer = { time, subscription: this.scheduler.schedule(() => this.#run(time), delay) };
  }

  #run(due: number): void {
    this.#timer = undefined;
    this.#reached = Math.max(this.now(), due);
    this.#running = true;
    for (let lane = this.#earliest(); nextTime(lane) <= this.#reached; lane = this.#earliest()) {
      const step = lane?.steps.shift();
      step?.action(step.time);
    }
    this.#running = false;
    this.#arm();
  }
}

function nextTime(lane: Lane | undefined): number {
  return lane === undefined || lane.paused ? Infinity : (lane.steps[0]?.time ?? Infinity);
}
