import * as E from '#either';
import { concat, concatMap, defer, filter, of, type Observable } from 'rxjs';
import { askAgain, type Prompt, type Retry } from '../events.js';
import { extractFeatures$, onError, TRIES, type Turn } from '../link/index.js';
import { refusal } from '../protocol/confirmation.js';
import { core, type PressBuffer } from '../protocol/core-commands.js';
import { POOR_PRESSES, readGlass$ } from './finger.js';

/** Puts the image's features into a buffer and goes on with `then$`. For a poor image it ends with `retry`. */
export function extract$<R>(turn: Turn, buffer: PressBuffer, then$: Observable<R>): Observable<Prompt | R> {
  return extractFeatures$(turn, buffer).pipe(
    concatMap((answer): Observable<Prompt | R> => {
      if (E.isRight(answer)) return concat(of<Prompt>({ type: 'captured' }), then$);
      const reason = POOR_PRESSES[answer.left];
      if (reason === undefined) throw refusal(core.img2Tz, answer.left);
      return of(askAgain(reason));
    }),
  );
}

/** Runs `work$` on the image just taken. If the buffers are lost meanwhile, it starts over from a new image. */
export function withRetakes$<R extends { readonly type: string }>(
  turn: Turn,
  work$: Observable<R>,
  by?: 'watcher',
): Observable<R | Retry> {
  const try$ = (captures: number): Observable<R | Retry> => {
    const retake$ = readGlass$(turn, by).pipe(
      concatMap((reading) => (reading === 'finger' ? try$(captures + 1) : of(askAgain('interrupted')))),
    );
    return captures < TRIES.capture ? work$.pipe(onError(['buffer-lost'], retake$)) : work$;
  };
  return defer(() => {
    let told = 0;
    return try$(1).pipe(filter(({ type }) => type !== 'captured' || ++told === 1));
  });
}
