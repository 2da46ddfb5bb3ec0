import { catchError, type Observable } from 'rxjs';
import { DoorLost, failureOf } from '../../../lib/door/for-adapters.js';
import { connectDoor } from '../../../lib/door/index.js';
import { toPromise, type ResultOf } from '../../../lib/index.js';
import { noteRefusal } from './session.js';

export const door = connectDoor({ url: location.origin + location.pathname });
export const { requests } = door;

export function isLost(error: unknown): boolean {
  return error instanceof DoorLost;
}

export function signedIn$<T>(source$: Observable<T>): Observable<T> {
  return source$.pipe(
    catchError((error: unknown) => {
      if (failureOf(error).code === 'not-allowed') noteRefusal();
      throw error;
    }),
  );
}

export function ask<E>(request$: Observable<E>): Promise<ResultOf<E>> {
  return toPromise(signedIn$(request$));
}
