// A browser opens only six connections to a host, so its windows share one stream.

import { concat, defer, EMPTY, filter, fromEvent, ignoreElements, interval, map, merge, mergeWith, repeat } from 'rxjs';
import { takeUntil, takeWhile, tap, timeout, type Observable } from 'rxjs';

const BEAT_MS = 1000;
const SILENCE_MS = 2500;

/** One with no field only shows that its window is still there. */
interface Message<T> {
  readonly claim?: number;
  readonly value?: T;
  readonly isLast?: true;
}

/** The newest window subscribes to the source, and tells the others. When it leaves or falls silent, one of those takes over. */
export function amongWindows$<T>(name: string, source$: Observable<T>): Observable<T> {
  const channel = new BroadcastChannel(name);
  const heard$ = fromEvent<MessageEvent<Message<T>>>(channel, 'message').pipe(map(({ data }) => data));
  const lead$ = defer(() => {
    const mine = Date.now() + Math.random();
    channel.postMessage({ claim: mine });
    const leave = (): void => channel.postMessage({ isLast: true });
    return merge(source$.pipe(map((value) => ({ value }))), interval(BEAT_MS).pipe(map(() => ({})))).pipe(
      tap((message: Message<T>) => channel.postMessage(message)),
      mergeWith(fromEvent(window, 'pagehide').pipe(tap(leave), ignoreElements())),
      takeUntil(heard$.pipe(filter(({ claim = 0 }) => claim > mine))),
      tap({ unsubscribe: leave }),
    );
  });
  const follow$ = heard$.pipe(
    takeWhile(({ isLast }) => !isLast),
    timeout({ each: SILENCE_MS, with: () => EMPTY }),
  );
  return concat(lead$, follow$).pipe(
    repeat(),
    map(({ value }) => value),
    filter((value) => value !== undefined),
  );
}
