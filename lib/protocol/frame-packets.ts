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
 * Runs {@link frameStep} on each chunk, and again when the line goes idle or ends inside a packet. A power-on byte behind
 * a packet that has stalled is kept as part of it, and so never shows as noise. `onHiddenPowerOn` hears of that.
 */
export function frame(scheduler: SchedulerLike, onHiddenPowerOn = noop): OperatorFunction<Uint8Array, Framing> {
  return (bytes$) =>
    new Observable<Framing>((subscriber) => {
      let state = NO_FRAMING;
      let heardAt = 0;
      let idle: Subscription | undefined;
      const step = (input: Uint8Array | 'idle'): void => subscriber.next((state = frameStep(state, input)));
      // One timer serves a whole burst of chunks, since setting one costs more than framing a chunk.
      const awaitIdle = (ms: number, lastCall: boolean): void => {
        idle = scheduler.schedule(() => {
          idle = undefined;
          if (state.pending.length === 0) return;
          const rest = Math.min(IDLE_MS, heardAt + IDLE_MS - monotonicNow(scheduler));
          if (rest >= 1) awaitIdle(rest, false);
          // A busy event loop runs a timer before it reads waiting bytes. One more timer gives those their turn.
          else if (!lastCall) awaitIdle(1, true);
          else step('idle');
        }, ms);
      };
      subscriber.add(() => idle?.unsubscribe());
      return bytes$.subscribe({
        next: (chunk) => {
          if (!idle && state.pending.length > 0 && chunk.length <= 2 && chunk.at(-1) === POWER_ON) onHiddenPowerOn();
          heardAt = monotonicNow(scheduler);
          step(chunk);
          if (state.pending.length > 0 && !idle && !subscriber.closed) awaitIdle(IDLE_MS, false);
        },
        error: (error: unknown) => subscriber.error(error),
        complete: () => {
          step('idle');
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
