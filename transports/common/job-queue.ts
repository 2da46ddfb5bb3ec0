import { noop } from 'rxjs';

/** Runs jobs one at a time, in order. Ports do not allow overlapping writes. */
export class JobQueue {
  #last = Promise.resolve();
  #waiting = 0;

  /** How many jobs have not begun. */
  get waiting(): number {
    return this.#waiting;
  }

  /** Resolves when every job taken so far has ended, well or badly. */
  get idle(): Promise<void> {
    return this.#last;
  }

  take(job: () => Promise<void>): Promise<void> {
    this.#waiting++;
    const done = this.#last.then(() => {
      this.#waiting--;
      return job();
    });
    this.#last = done.catch(noop);
    return done;
  }
}
