import { concatMap, defer, EMPTY, of, retry, tap, throwError, timer, type Observable } from 'rxjs';
import {
  checkpoint$,
  deleteSlot$,
  isSameFinger$,
  libraryOf,
  readSlot$,
  Swapped,
  type Checkpoint,
} from '../library/index.js';
import { addCleanUp, orElse, type Turn } from '../link/index.js';
import { isBlank } from '../protocol/bytes.js';
import { SensorError } from '../protocol/error.js';
import { isNear } from '../protocol/template.js';

/** Together they outlast a cable that is out for a moment. */
const [TRIES, PAUSE_MS] = [6, 1000];

/** The one slot that a self-test may write. It was free at the checkpoint `since`. */
export class Scratch {
  #release$: Observable<never> | undefined;

  constructor(
    private readonly turn: Turn,
    readonly slot: number,
    readonly since: Checkpoint,
    private readonly onLeftBehind: ((slot: number) => void) | undefined,
  ) {}

  /** Whether it may hold the test finger. */
  get isClaimed(): boolean {
    return this.#release$ !== undefined;
  }

  /** Call it before anything is stored. From then on the slot is emptied when the turn ends, however it does. */
  claim(): void {
    this.#release$ ??= addCleanUp(this.turn, (turn) => defer(() => (this.isClaimed ? this.#empty$(turn) : EMPTY)));
  }

  /** Empties it now. */
  release$(): Observable<never> {
    return this.#release$ ?? EMPTY;
  }

  #empty$(turn: Turn): Observable<never> {
    const { slot } = this;
    const again$ = (error: unknown): Observable<unknown> =>
      error instanceof SensorError && error.transient ? timer(PAUSE_MS, turn.scheduler) : throwError(() => error);
    // A turn that has lost its port stays without one, so each try takes a new turn.
    const try$ = turn.take$((inner) =>
      checkpoint$(inner).pipe(
        concatMap((since) =>
          this.#isOurs$(inner).pipe(
            concatMap((isOurs) => {
              if (!isOurs) throw new Swapped(slot);
              return deleteSlot$(inner, { slot, replaces: true, since });
            }),
          ),
        ),
      ),
    );
    return try$.pipe(
      retry({ count: TRIES, delay: again$ }),
      tap({ complete: () => (this.#release$ = undefined), error: () => this.onLeftBehind?.(slot) }),
    );
  }

  /** After an outage it may be another module, with someone's finger in this slot. */
  #isOurs$(turn: Turn): Observable<boolean> {
    const { slot, since } = this;
    if (since.counts().outages === 0) return of(true);
    const own = libraryOf(turn).sourceOf(slot)?.template;
    return readSlot$(turn, slot, 2).pipe(
      concatMap((data) => {
        if (!data || isBlank(data) || (own && isNear(data, own))) return of(true);
        return own ? isSameFinger$(turn, { slot, data }, own).pipe(orElse(of(false))) : of(false);
      }),
      // A module that cannot show a template is taken for the same one, since the finger must not stay.
      orElse(of(true)),
    );
  }
}
