import { from, map, merge, Subject } from 'rxjs';
import type { Transport } from '../../lib/index.js';
import { bytes, hexOf, OK } from './scripted.js';

/** A line on which the next command that starts with `payload`, in hex, is lost, and an OK from nowhere answers it. */
export function withFalseOk(line: Transport) {
  const stray$ = new Subject<Uint8Array>();
  let doomed: string | undefined;
  const open = () =>
    from(line.open()).pipe(
      map((port) => ({
        ...port,
        bytes$: merge(port.bytes$, stray$),
        write(packet: Uint8Array) {
          if (!doomed || !hexOf(packet).startsWith(doomed, 18)) return port.write(packet);
          doomed = undefined;
          line.scheduler.schedule(() => stray$.next(bytes(OK)), 1);
          return [];
        },
      })),
    );
  return { transport: { ...line, open }, strike: (payload: string) => void (doomed = payload) };
}
