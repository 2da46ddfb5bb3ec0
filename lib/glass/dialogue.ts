import { concat, concatMap, defer, EMPTY, ignoreElements, map, of, type Observable } from 'rxjs';
import { askAgain, isRetry, type Prompt, type RetryReason } from '../events.js';
import { module$, type Turn } from '../link/index.js';
import { monotonicNow } from '../protocol/clock.js';
import type { PressBuffer } from '../protocol/core-commands.js';
import { SensorError } from '../protocol/error.js';
import { lifted$, pressed$ } from './finger.js';
import { glassOf, type Reading } from './glass.js';
import type { FingerOptions } from './options.js';
import { withRetakes$ } from './press.js';
import { look$ } from './sunlight.js';

/** The dialogue of one flow with the person: its prompts, and its count of rescans. */
export class Dialogue {
  #rescans = 0;
  readonly #poll$: Observable<Reading>;
  readonly #liftPoll$: Observable<Reading>;

  /** `scratch` gives a buffer that a poll in sunlight may overwrite, if there is one. */
  constructor(
    private readonly turn: Turn,
    private readonly options: FingerOptions,
    scratch: () => PressBuffer | undefined = () => 1,
  ) {
    // A poor press is asked to lift before it can pass for sunlight.
    this.#poll$ = look$(turn, Infinity, scratch);
    this.#liftPoll$ = look$(turn, monotonicNow(turn.scheduler), scratch);
  }

  /** Asks for a finger and runs `work$` on its image, and asks again for as long as that ends with `retry`. */
  press$<R extends { readonly type: string }>(work$: Observable<R>, press?: PressBuffer): Observable<Prompt | R> {
    const { turn, options } = this;
    return concat(
      options.freshPress ? this.liftUsedFinger$() : EMPTY,
      module$(turn).pipe(map((): Prompt => ({ type: 'place-finger', ...(press && { press }) }))),
      pressed$(turn, this.#poll$, options).pipe(
        concatMap((reading) => (reading === 'finger' ? withRetakes$(turn, work$) : of(askAgain(reading)))),
        concatMap((event) =>
          isRetry(event) ? concat(this.rescan$(event.reason), this.press$(work$, press)) : of(event),
        ),
      ),
    );
  }

  lift$(reason?: RetryReason): Observable<Prompt> {
    return concat(
      of<Prompt>({ type: 'lift-finger', ...(reason && { reason }) }),
      lifted$(this.turn, this.#liftPoll$, this.options).pipe(ignoreElements()),
    );
  }

  /** Asks for a lift only if a finger that an earlier flow has used may still be on the glass. */
  liftUsedFinger$(): Observable<Prompt> {
    return defer(() => (glassOf(this.turn).used ? this.#poll$ : EMPTY)).pipe(
      concatMap((reading) => (reading === 'none' ? EMPTY : this.lift$())),
    );
  }

  rescan$(reason: RetryReason): Observable<Prompt> {
    return defer(() => {
      const { rescans = 3 } = this.options;
      if (++this.#rescans > rescans) {
        const code = reason === 'interrupted' ? 'buffer-lost' : 'bad-scan';
        throw new SensorError(code, `No usable press, with ${rescans} rescans allowed. The last one: ${reason}.`);
      }
      return concat(of(askAgain(reason)), this.lift$(reason));
    });
  }
}
