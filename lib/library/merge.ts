import * as E from '#either';
import { catchError, concat, concatMap, map, of, take, throwError, type Observable } from 'rxjs';
import type { Retry } from '../events.js';
import { keepsMerged$, mergePresses$, orElse, type Turn } from '../link/index.js';
import { isBlank } from '../protocol/bytes.js';
import * as CODE from '../protocol/codes.js';
import { commands } from '../protocol/commands.js';
import { refusal } from '../protocol/confirmation.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { upload$ } from './read.js';

type Merge = { readonly type: 'merged'; readonly data: Uint8Array | undefined } | { readonly type: 'differ' };

/**
 * Makes one template of the presses, unless `check$` fails. If the module uploads, the host keeps a copy, so that from
 * here on no fault costs another press.
 */
export function merge$(turn: Turn, check$: Observable<Retry>): Observable<Merge | Retry> {
  const regModel$ = (then$: Observable<Merge>): Observable<Merge> =>
    mergePresses$(turn).pipe(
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
      return keepsMerged$(turn).pipe(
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

export function templateLost(): SensorError {
  return new SensorError('buffer-lost', 'The module has lost the new template, and the host cannot put it back.');
}
