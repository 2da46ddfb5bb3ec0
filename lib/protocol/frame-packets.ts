import {
  asyncScheduler,
  mergeMap,
  noop,
  Observable,
  type OperatorFunction,
  type SchedulerLike,
  type Subscription,
} from 'rxjs';
import { monotonicNow } from './clock.js';
import { frameStep, isPacket, NO_FRAMING, type Framing } from './framing.js';
import type { Packet } from './packet.js';

/** Well above the 16 ms between the bursts of a USB serial adapter. */
const IDLE_MS = 40;
const POWER_ON = 0x55;

/**
 * Runs {@link frameStep} on each chunk, and again when the line goes idle or ends inside a packet. `onPowerOn` hears of a
 * byte or two on their own, as when a module gets power: its `55`, which `announced` it, or the `00` of the line rising.
 */
export function frame(
  scheduler: SchedulerLike,
  onPowerOn: (announced: boolean) => void = noop,
): OperatorFunction<Uint8Array, Framing> {
  return (bytes$) =>
    new Observable<Framing>((subscriber) => {
      let state = NO_FRAMING;
      let heardAt = 0;
      let idle: Subscription | undefined;
      const stepIdle = (): void => subscriber.next((state = frameStep(state, 'idle')));
      // One timer serves a whole burst of chunks, since setting one costs more than framing a chunk.
      const awaitIdle = (ms: number, lastCall: boolean): void => {
        idle = scheduler.schedule(() => {
          idle = undefined;
          if (state.pending.length === 0) return;
          const rest = Math.min(IDLE_MS, heardAt + IDLE_MS - monotonicNow(scheduler));
          if (rest >= 1) awaitIdle(rest, false);
          // A busy event loop runs a timer before it reads waiting bytes. One more timer gives those their turn.
          else if (!lastCall) awaitIdle(1, true);
          else stepIdle();
        }, ms);
      };
      subscriber.add(() => idle?.unsubscribe());
      return bytes$.subscribe({
        next: (chunk) => {
          heardAt = monotonicNow(scheduler);
          // Behind a packet that has stalled, such bytes are kept as part of it, and so are never skipped.
          const stalled = !idle && state.pending.length > 0;
          state = frameStep(state, chunk);
          const loose = stalled ? chunk.length : state.skipped;
          if (loose > 0 && loose <= 2 && (chunk.includes(POWER_ON) || chunk.includes(0)))
            onPowerOn(chunk.includes(POWER_ON));
          subscriber.next(state);
          if (state.pending.length > 0 && !idle && !subscriber.closed) awaitIdle(IDLE_MS, false);
        },
        error: (error: unknown) => subscriber.error(error),
        complete: () => {
          stepIdle();
          subscriber.complete();
        },
      });
    });
}

/**
 * Turns bytes in any chunking into packets. Noise and damaged packets are dropped, and good ones among them are kept.
 * It ends when its source does, and holds less than one packet in memory.
 *
 * @example
 * ```ts
 * connection.bytes$.pipe(framePackets()).subscribe((packet) => console.log(packet.type));
 * ```
 */
export function framePackets(scheduler: SchedulerLike = asyncScheduler): OperatorFunction<Uint8Array, Packet> {
  return (bytes$) =>
    bytes$.pipe(
      frame(scheduler),
      mergeMap(({ frames }) => frames.filter(isPacket)),
    );
}
