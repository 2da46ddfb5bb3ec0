import { defer, fromEventPattern, map, NEVER, of, takeUntil, type MonoTypeOperatorFunction } from 'rxjs';

/** The part of an `AbortSignal` that the bridges use. A browser's and Node's both fit. */
export interface AbortSignalLike {
  /** Whether it has been aborted. */
  readonly aborted: boolean;
  /** What the bridge fails with once it is aborted. */
  readonly reason: unknown;
  /** Starts listening for the abort. */
  addEventListener(type: 'abort', listener: () => void): void;
  /** Stops listening for the abort. */
  removeEventListener(type: 'abort', listener: () => void): void;
}

/** What every bridge takes. */
export interface BridgeOptions {
  /** Stops the flow, and fails the bridge with the signal's `reason`. If already aborted, the flow never starts. */
  readonly signal?: AbortSignalLike | undefined;
}

/** Fails with the signal's reason. `takeUntil` listens first, so an early abort never subscribes to the source. */
export function failOnAbort<T>(signal: AbortSignalLike | undefined): MonoTypeOperatorFunction<T> {
  if (signal === undefined) return takeUntil(NEVER);
  const abort$ = fromEventPattern(
    (listener) => signal.addEventListener('abort', listener),
    (listener) => signal.removeEventListener('abort', listener),
  );
  return takeUntil(
    defer(() => (signal.aborted ? of('abort') : abort$)).pipe(
      map(() => {
        throw signal.reason;
      }),
    ),
  );
}
