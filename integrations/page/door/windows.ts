// A browser opens only six connections to a host, so its windows share one stream.

import { concat, defer, EMPTY, filter, fromEvent, interval, map, merge, repeat, takeUntil, tap, timeout } from 'rxjs';
import type { Observable } from 'rxjs';

const BEAT_MS = 1000;
const SILENCE_MS = 2500;

/** One with neither field only shows that its window is still there. */
interface Message<T> {
  readonly claim?: number;
  readonly value?: T;
}

/** The newest window subscribes to the source, and tells the others. When it falls silent, one of those takes over. */
export function amongWindows$<T>(name: string, source$: Observable<T>): Observable<T> {
  const channel = new BroadcastChannel(name);
  const heard$ = fromEvent<MessageEvent<Message<T>>>(channel, 'message').pipe(map(({ data }) => data));
  const lead$ = defer(() => {
    const mine = Date.now() + Math.random();
    channel.postMessage({ claim: mine });
    return merge(source$.pipe(map((value) => ({ value }))), interval(BEAT_MS).pipe(map(() => ({})))).pipe(
      tap((message: Message<T>) => channel.postMessage(message)),
      takeUntil(heard$.pipe(filter(({ claim = 0 }) => claim > mine))),
    );
  });
  return concat(lead$, heard$.pipe(timeout({ each: SILENCE_MS, with: () => EMPTY }))).pipe(
    repeat(),
    map(({ value }) => value),
    filter((value) => value !== undefined),
    tap({ finalize: () => channel.close() }),
  );
}
