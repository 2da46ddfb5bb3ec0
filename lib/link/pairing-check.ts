import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import { concatMap, EMPTY, type Observable } from 'rxjs';
import { equalBytes } from '../protocol/bytes.js';
import { SensorError } from '../protocol/error.js';
import type { Link } from './link.js';

/** A module may refuse in passing, and a false alarm ends a watcher. */
const MAX_REFUSALS = 3;

type ReadPage = (page: number) => Observable<Either<number, { readonly content: Uint8Array }>>;

/** A swap behind a live UART shows no disconnect, so the module proves itself on connecting and for every match. */
export function checkPairing$(link: Link, read$: ReadPage, refusals = 0): Observable<never> {
  const { pairing } = link;
  if (!pairing) return EMPTY;
  return read$(pairing.page).pipe(
    concatMap((answer) => {
      if (E.isLeft(answer) && refusals < MAX_REFUSALS) return checkPairing$(link, read$, refusals + 1);
      if (E.isRight(answer) && equalBytes(answer.right.content, pairing.record)) return EMPTY;
      const error = new SensorError('wrong-sensor', `The module on ${link.name} is not the one that was paired.`);
      link.detach(error);
      throw error;
    }),
  );
}
