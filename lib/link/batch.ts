// A run of commands whose replies all look alike has a weakness: one reply too many shifts the rest unseen.
import { concat, concatMap, defer, ignoreElements, map, of, type Observable } from 'rxjs';
import { core } from '../protocol/core-commands.js';
import { SensorError } from '../protocol/error.js';
import { whenReady$ } from './ask.js';
import { askOptional$ } from './optional.js';
import { Lack } from './support.js';
import { INTERNAL, type Turn } from './turn.js';

const MAX_PASSES = 6;

/** Ends a run of reads with a reply of another shape, and repeats it until a pass had no extra reply or two agree. */
export function readConsistently$<T>(
  turn: Turn,
  reads$: Observable<T>,
  same: (a: T, b: T) => boolean = Object.is,
): Observable<T> {
  const pass$ = (earlier: readonly T[]): Observable<T> =>
    defer(() => {
      const counts = turn[INTERNAL].link.counters.mark();
      return reads$.pipe(
        concatMap((value) => otherShape$(turn).pipe(map(() => value))),
        concatMap((value) => {
          const { duplicates, strays } = counts();
          if (duplicates + strays === 0 || earlier.some((other) => same(other, value))) return of(value);
          if (earlier.length + 1 < MAX_PASSES) return pass$([...earlier, value]);
          throw new SensorError('line-fault', 'Replies keep coming out of sync.');
        }),
      );
    });
  return pass$([]);
}

/**
 * Runs one of a run of writes whose OKs are taken at their word. It is `doubtful`, and so is the write before it, if an
 * extra reply shows that an OK may have been another command's, or noise that the module may have restarted.
 */
export function writeUnchecked$(turn: Turn, write$: Observable<unknown>): Observable<'done' | 'doubtful'> {
  return defer(() => {
    const counts = turn[INTERNAL].link.counters.mark();
    const verdict$ = defer((): Observable<'done' | 'doubtful'> => {
      const { duplicates, strays, noise } = counts();
      return of(duplicates + strays + noise === 0 ? 'done' : 'doubtful');
    });
    return concat(write$.pipe(ignoreElements()), verdict$);
  });
}

function otherShape$(turn: Turn): Observable<unknown> {
  return askOptional$(turn, core.templeteNum, {}).pipe(
    concatMap((answer) => {
      if (!(answer instanceof Lack)) return of(answer);
      turn[INTERNAL].link.session?.sync.lose();
      return whenReady$(turn, () => of(answer));
    }),
  );
}
