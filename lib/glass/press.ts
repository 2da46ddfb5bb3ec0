import * as E from '#either';
import { catchError, concat, concatMap, defer, filter, of, type Observable } from 'rxjs';
import { askAgain, type Prompt, type Retry } from '../events.js';
import { ask$, type Turn } from '../link/index.js';
import { refusal } from '../protocol/confirmation.js';
import { core, pressCommands, type PressBuffer } from '../protocol/core-commands.js';
import { hasCode } from '../protocol/error.js';
import { POOR_PRESSES, readGlass$ } from './finger.js';

/** How often a finger that is still there is taken again, unseen, because the line cast doubt on the buffers. */
const MAX_RETAKES = 5;

/** Puts the image's features into a buffer and goes on with `then$`. For a poor image it ends with `retry`. */
export function extract$<R>(turn: Turn, buffer: PressBuffer, then$: Observable<R>): Observable<Prompt | R> {
  // A poll in sunlight has done it already.
  return defer(() =>
    turn.buffers.holdsImage(buffer) ? of(E.right({})) : ask$(turn, pressCommands.img2Tz, { buffer }),
  ).pipe(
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
  const try$ = (retakes: number): Observable<R | Retry> =>
    work$.pipe(
      catchError((error: unknown) => {
        if (!hasCode(error, 'buffer-lost') || retakes === MAX_RETAKES) throw error;
        return readGlass$(turn, by).pipe(
          concatMap((reading) => (reading === 'finger' ? try$(retakes + 1) : of(askAgain('interrupted')))),
        );
      }),
    );
  return defer(() => {
    let captures = 0;
    return try$(0).pipe(filter(({ type }) => type !== 'captured' || ++captures === 1));
  });
}
