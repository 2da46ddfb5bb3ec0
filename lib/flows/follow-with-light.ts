import {
  catchError,
  concatMap,
  defer,
  EMPTY,
  ignoreElements,
  Subscription,
  take,
  tap,
  type MonoTypeOperatorFunction,
  type Observable,
} from 'rxjs';
import { addCleanUp, turnOf, type Sensor, type Turn } from '../link/index.js';
import { hasCode } from '../protocol/error.js';
import { lightCommand, type LightOptions } from '../protocol/light.js';
import { setLight$ } from './light.js';

const OFF: LightOptions = { effect: 'off' };
const WELCOME: LightOptions = { effect: 'flash', color: 'blue', count: 2 };
/** Older rings have no other colours. */
const CUES = new Map<string, LightOptions>([
  ['place-finger', { effect: 'breathe', color: 'purple' }],
  ['lift-finger', { effect: 'on', color: 'purple' }],
  ['retry', { effect: 'flash', color: 'purple', count: 3 }],
  ['matched', WELCOME],
  ['enrolled', WELCOME],
  ['no-match', { effect: 'flash', color: 'red', count: 3 }],
]);

/**
 * Makes the light follow a flow: purple while it asks for something, blue flashes for `matched` and `enrolled`, red
 * ones for `no-match`, and then dark, however the flow ends. Events and errors pass at once and unchanged, and a light
 * that fails is ignored. On a model without a light it does nothing.
 *
 * @example
 * ```ts
 * watchIdentify$(sensor).pipe(followWithLight(sensor)).subscribe(console.log);
 * ```
 */
export function followWithLight<E extends { readonly type: string }>(sensor: Sensor): MonoTypeOperatorFunction<E> {
  return (flow$) =>
    defer(() => {
      const owner = turnOf(sensor);
      if (!owner.model.light) return flow$;
      let shown = OFF;
      let captured = false;
      const next = (event: E): void => {
        captured = event.type === 'captured';
        // A prompt that has not been shown yet is stale, and must not get between Img2Tz and Search.
        if (captured) queueOf(sensor).cancel();
        // The `lift-finger` after a `retry` would cut its flashes short.
        const cue = event.type === 'lift-finger' && 'reason' in event ? undefined : CUES.get(event.type);
        if (cue) queueOf(sensor).show((shown = cue));
      };
      const finalize = (): void => {
        // After `capture$` on a held sensor comes Search, so the light goes off when that sensor is released.
        if (isEndless(shown) && !(captured && owner !== owner.root)) queueOf(sensor).show(OFF);
      };
      return flow$.pipe(tap({ next, finalize }));
    });
}

function isEndless({ effect, count }: LightOptions): boolean {
  return effect !== 'off' && count === undefined;
}

const queues = new WeakMap<Sensor, LightQueue>();

function queueOf(sensor: Sensor): LightQueue {
  const queue = queues.get(sensor) ?? new LightQueue(sensor);
  queues.set(sensor, queue);
  return queue;
}

/** The one light that waits for its turn at a sensor or a held sensor. A newer one takes its place. */
class LightQueue {
  private waiting = Subscription.EMPTY;
  /** What to send if the sensor is closed or released now. */
  private last: LightOptions | undefined;

  constructor(private readonly sensor: Sensor) {
    addCleanUp(turnOf(sensor), (turn) =>
      this.last ? this.send$(turn, this.last).pipe(catchError(() => EMPTY)) : EMPTY,
    );
  }

  show(light: LightOptions): void {
    this.cancel();
    if (!isEndless(light)) this.last = light;
    this.waiting = turnOf(this.sensor)
      .take$((turn) => this.send$(turn, light), 'light')
      .subscribe({
        complete: () => (this.last = isEndless(light) ? OFF : undefined),
        error: (error: unknown) => (this.last = hasCode(error, 'closed') ? this.last : OFF),
      });
  }

  cancel(): void {
    this.waiting.unsubscribe();
    this.last = OFF;
  }

  /** It never opens the port: a module that is out of reach would hold up the next flow, or closing. */
  private send$(turn: Turn, light: LightOptions): Observable<never> {
    const dialect = turn.model.light;
    const plain: LightOptions = isEndless(light) ? { effect: 'on' } : OFF;
    return this.sensor.state$.pipe(
      take(1),
      concatMap((state) =>
        state === 'ready' ? setLight$(turn, lightCommand(dialect, dialect === 'zfm60' ? plain : light)) : EMPTY,
      ),
      ignoreElements(),
    );
  }
}
