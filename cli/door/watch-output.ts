import { interval, tap } from 'rxjs';
import { report } from '../../lib/door/for-adapters.js';
import type { Adapter } from '../../lib/door/index.js';
import type { Output } from '../output/output.js';

const CHECK_MS = 1000;
/** A reader that has left a line unread for this long is stopped, as by Ctrl-S. */
const PATIENCE_MS = 5000;
const MAX_UNREAD_BYTES = 2 ** 20;

/** Takes over the door's printing. No write waits, and one that fails or is not read is only a problem. */
export function watchOutput(output: Output): Adapter {
  const failures = new Map<NodeJS.WriteStream, string>();
  /** By stream, since when it has had something to write and made no headway. */
  const waiting = new Map<NodeJS.WriteStream, number>();
  // Node writes to a terminal synchronously, so Ctrl-S would stop the whole process.
  for (const stream of [process.stdout, process.stderr] as { _handle?: { setBlocking?(blocks: boolean): void } }[])
    stream._handle?.setBlocking?.(false);

  output.sendThrough((stream, text) => {
    if (stream.writableLength > MAX_UNREAD_BYTES) return;
    if (!waiting.has(stream)) waiting.set(stream, performance.now());
    stream.write(text, (error) => {
      if (stream.writableLength > 0) waiting.set(stream, performance.now());
      else waiting.delete(stream);
      if (error) failures.set(stream, error.message);
      else failures.delete(stream);
    });
  });
  return (door) =>
    interval(CHECK_MS).pipe(
      tap(() => {
        const isStopped = [...waiting.values()].some((since) => performance.now() - since > PATIENCE_MS);
        const [why = isStopped ? 'nothing reads it' : undefined] = failures.values();
        const message = `The door's output cannot be written (${why ?? ''}). The door goes on without it.`;
        report(door, 'output', why === undefined ? undefined : { code: 'output-failed', message });
      }),
    );
}
