import {
  catchError,
  concatMap,
  distinctUntilChanged,
  EMPTY,
  filter,
  map,
  merge,
  Subject,
  switchMap,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { light$, type Light, type LightOptions, type Sensor } from '../index.js';
import { turnOf } from '../link/index.js';
import { lightCommand } from '../protocol/light.js';
import type { Status } from './status.js';

/** What one flash or breath is allowed. A verdict has up to three. */
const CYCLE_MS = 700;
const VERDICT_MS = 3 * CYCLE_MS;

/** What the light shows while nobody is there. */
export class RestingLight {
  readonly #shows = new Subject<number | undefined>();

  constructor(
    private readonly sensor: Sensor,
    private readonly status: Status,
    private resting: LightOptions = { effect: 'off' },
  ) {
    // It throws for what the model cannot show.
    if (resting.effect !== 'off') lightCommand(turnOf(sensor).model.light, resting);
  }

  /** A light that ends by itself is only shown. Any other is the new resting light. */
  set$(light: LightOptions): Observable<Light> {
    return light$(this.sensor, light).pipe(
      tap(() => {
        if (!light.count) this.resting = light;
        // It also calls off the return of the light before, which may be waiting for the module.
        this.#shows.next(light.count ? light.count * CYCLE_MS : undefined);
        this.status.report('light', undefined);
      }),
    );
  }

  /** Brings it back after whatever else was shown, and when the module returns. */
  keep$(): Observable<unknown> {
    const { status } = this;
    const waits$ = merge(
      this.#shows,
      status.events$.pipe(
        filter(({ type }) => ['online', 'matched', 'no-match', 'retry'].includes(type)),
        map(({ type }) => (type === 'online' ? 0 : VERDICT_MS)),
      ),
      status.state$.pipe(
        map(({ prompt }) => prompt !== null),
        distinctUntilChanged(),
        map(() => VERDICT_MS),
      ),
    );
    const isDue = (): boolean =>
      this.resting.effect !== 'off' && status.current.prompt === null && status.current.sensor === 'ready';
    return waits$.pipe(
      switchMap((ms) =>
        (ms === undefined ? EMPTY : timer(ms, status.scheduler)).pipe(
          filter(isDue),
          concatMap(() => light$(this.sensor, this.resting)),
          tap(() => status.report('light', undefined)),
          catchError((error: unknown) => {
            status.blame('light', error);
            return EMPTY;
          }),
        ),
      ),
    );
  }
}
