import * as E from '#either';
import { catchError, concat, concatMap, defer, map, of, take, throwError, type Observable } from 'rxjs';
import type { Retry } from '../events.js';
import { ask$, type Turn } from '../link/index.js';
import { isBlank } from '../protocol/bytes.js';
import * as CODE from '../protocol/codes.js';
import { commands } from '../protocol/commands.js';
import { refusal } from '../protocol/confirmation.js';
import { PRESS_BUFFERS } from '../protocol/core-commands.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { orElse } from './evidence.js';
import { upload$ } from './read.js';

type Merge = { readonly type: 'merged'; readonly data: Uint8Array | undefined } | { readonly type: 'differ' };

/**
 * Makes one template of the presses, unless `check$` fails. If the module uploads, the host keeps a copy, so that from
 * here on no fault costs another press.
 */
export function merge$(turn: Turn, check$: Observable<Retry>): Observable<Merge | Retry> {
  const regModel$ = (then$: Observable<Merge>): Observable<Merge> =>
    defer(() => ask$(turn, regModelOf(turn), {})).pipe(
      concatMap((answer) => {
        if (E.isRight(answer)) return then$;
        if (answer.left === CODE.cannotMerge) return of<Merge>({ type: 'differ' });
        throw refusal(commands.regModel, answer.left);
      }),
    );
  const copy$ = upload$(turn, 1).pipe(
    orElse(of(undefined)),
    concatMap((data): Observable<Merge> => {
      if (data && !isBlank(data)) return of({ type: 'merged', data });
      return isKept$(turn).pipe(
        map((kept) => {
          if (!kept) throw templateLost();
          return { type: 'merged', data: undefined };
        }),
      );
    }),
  );
  // Someone else's finger at the last press is a mix-up that the person can put right, if the module sees it as one.
  const checked$ = check$.pipe(
    catchError((error: unknown) => {
      if (!hasCode(error, 'already-enrolled')) throw error;
      return regModel$(throwError(() => error));
    }),
  );
  return concat(checked$, regModel$(copy$)).pipe(take(1));
}

/** Whether buffer 1 still holds the new template. The last image shows that there has been no restart to empty it. */
export function isKept$(turn: Turn): Observable<boolean> {
  return ask$(turn, commands.img2Tz, { buffer: 2 }).pipe(
    map((answer) => E.isRight(answer) && turn.buffers.isValid(1)),
    catchError((error: unknown) => (hasCode(error, 'buffer-lost') ? of(false) : throwError(() => error))),
  );
}

export function templateLost(): SensorError {
  return new SensorError('buffer-lost', 'The module has lost the new template, and the host cannot put it back.');
}

/** The link vouches for one press, and only the last can be taken again from the image. */
function regModelOf({ buffers }: Turn): typeof commands.regModel {
  const last = PRESS_BUFFERS.findLast((buffer) => buffers.holdsImage(buffer)) ?? 2;
  return { ...commands.regModel, uses: () => ({ reads: [last], writes: [1, 2] }) };
}
