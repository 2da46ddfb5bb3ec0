import * as E from '#either';
import { catchError, concat, concatMap, defer, filter, ignoreElements, of, type Observable } from 'rxjs';
import { ask$, ready$ } from '../../link/ask.js';
import type { Turn } from '../../link/turn.js';
import type { FeatureBuffer } from '../../protocol/command.js';
import { commands } from '../../protocol/commands.js';
import { refusal } from '../../protocol/confirmation.js';
import { hasCode, SensorError } from '../../protocol/error.js';
import type { Prompt, RetryReason } from '../events.js';
import { lifted$, look$, POOR_PRESSES, pressed$ } from './finger.js';
import type { FingerOptions } from './options.js';

/** How often a finger that is still there is taken again, unseen, because the line cast doubt on the buffers. */
const MAX_RETAKES = 5;

export type Retry = Extract<Prompt, { type: 'retry' }>;

interface Event {
  readonly type: string;
}

export function askAgain(reason: RetryReason): Retry {
  return { type: 'retry', reason };
}

export function isRetry(event: Event): event is Retry {
  return event.type === 'retry';
}

/** Puts the image's features into a buffer and goes on with `then$`. For a poor image it ends with `retry`. */
export function extract$<R>(turn: Turn, buffer: FeatureBuffer, then$: Observable<R>): Observable<Prompt | R> {
  return ask$(turn, commands.img2Tz, { buffer }).pipe(
    concatMap((answer): Observable<Prompt | R> => {
      if (E.isRight(answer)) return concat(of<Prompt>({ type: 'captured' }), then$);
      const reason = POOR_PRESSES[answer.left];
      if (reason === undefined) throw refusal(commands.img2Tz, answer.left);
      return of(askAgain(reason));
    }),
  );
}

/** Runs `reading$` on the image just taken. If the buffers are lost meanwhile, it starts over from a new image. */
export function read$<R extends Event>(turn: Turn, reading$: Observable<R>): Observable<R | Retry> {
  const try$ = (retakes: number): Observable<R | Retry> =>
    reading$.pipe(
      catchError((error: unknown) => {
        if (!hasCode(error, 'buffer-lost') || retakes === MAX_RETAKES) throw error;
        return look$(turn).pipe(
          concatMap((sight) => (sight === 'finger' ? try$(retakes + 1) : of(askAgain('interrupted')))),
        );
      }),
    );
  return defer(() => {
    let captures = 0;
    return try$(0).pipe(filter(({ type }) => type !== 'captured' || ++captures === 1));
  });
}

/** The dialogue of one flow with the person: its prompts, and its count of rescans. */
export class Dialogue {
  private rescans = 0;

  constructor(
    private readonly turn: Turn,
    private readonly options: FingerOptions,
  ) {}

  /** Asks for a finger and runs `reading$` on its image, and asks again for as long as that ends with `retry`. */
  press$<R extends Event>(reading$: Observable<R>, press?: 1 | 2): Observable<Prompt | R> {
    const { turn, options } = this;
    return concat(
      ready$(turn).pipe(concatMap(() => of<Prompt>({ type: 'place-finger', ...(press && { press }) }))),
      pressed$(turn, options).pipe(
        concatMap((sight) => (sight === 'finger' ? read$(turn, reading$) : of(askAgain(sight)))),
        concatMap((event) =>
          isRetry(event) ? concat(this.rescan$(event.reason), this.press$(reading$, press)) : of(event),
        ),
      ),
    );
  }

  lift$(reason?: RetryReason): Observable<Prompt> {
    return concat(
      of<Prompt>({ type: 'lift-finger', ...(reason && { reason }) }),
      lifted$(this.turn, this.options).pipe(ignoreElements()),
    );
  }

  rescan$(reason: RetryReason): Observable<Prompt> {
    return defer(() => {
      const { rescans = 3 } = this.options;
      if (++this.rescans > rescans) {
        const code = reason === 'interrupted' ? 'buffer-lost' : 'bad-scan';
        throw new SensorError(code, `No usable press, with ${rescans} rescans allowed. The last one: ${reason}.`);
      }
      return concat(of(askAgain(reason)), this.lift$(reason));
    });
  }
}
