import type { UnderlyingSource } from 'node:stream/web';
import { auditTime, buffer, connect, map, Subscription, timer, type Observable, type OperatorFunction } from 'rxjs';

/** A client is dropped once it has left this much unread. An import tells of 10,000 changes at once. */
const MAX_UNREAD_BYTES = 2 ** 23;
/** It lets a client tell a door that works from one that has stopped. */
const HEARTBEAT_MS = 1000;

export function heartbeats$<T>(beat: T): Observable<T> {
  return timer(HEARTBEAT_MS, HEARTBEAT_MS).pipe(map(() => beat));
}

/** What comes at one moment costs each client one write. */
export function batched(): OperatorFunction<string, Uint8Array> {
  return connect((text$) =>
    text$.pipe(
      buffer(text$.pipe(auditTime(0))),
      map((texts) => Buffer.from(texts.join(''))),
    ),
  );
}

/** A response that is subscribed for as long as its client stays and reads. */
export function streamed(type: string, bytes$: Observable<Uint8Array>, drop: () => void): Response {
  const subscription = new Subscription();
  const source: UnderlyingSource<Uint8Array> = {
    start(controller) {
      const send = (bytes: Uint8Array): void => {
        if ((controller.desiredSize ?? 0) < -MAX_UNREAD_BYTES) throw new Error('The client does not read.');
        controller.enqueue(bytes);
      };
      subscription.add(bytes$.pipe(map(send)).subscribe({ error: drop, complete: () => controller.close() }));
    },
    cancel: () => subscription.unsubscribe(),
  };
  const body = new ReadableStream<Uint8Array>(source, { highWaterMark: 1, size: ({ length }) => length });
  // nginx would otherwise hold the events back.
  const headers = { 'Content-Type': type, 'Cache-Control': 'no-store', 'X-Accel-Buffering': 'no' };
  return new Response(body, { headers });
}
