import { catchError, concat, concatMap, defer, EMPTY, from, map, throwError, type Observable } from 'rxjs';
import { identify$, results, writeTemplates$, type Sensor } from '../index.js';
import { hasCode } from '../protocol/error.js';
import type { Owner } from './owners.js';
import { personOf, type Person } from './roster.js';
import type { Copy } from './survey.js';

/** A finger that a module could not take. */
export interface LeftOut {
  /** Whose it is. */
  readonly person: Person;
  /** Which of theirs. */
  readonly label: string;
  /** The module is full, its templates have another size, or it refuses a finger that it has already. */
  readonly reason: 'library-full' | 'other-model' | 'duplicate';
  /** For a duplicate, the slot that is in the way. */
  readonly slot?: number;
}

/** Writes fingers to the module, and emits what became of each. One that it cannot take does not stop the others. */
export function fill$(sensor: Sensor, owners: readonly Owner[]): Observable<Copy | LeftOut> {
  if (owners.length === 0) return EMPTY;
  return defer(() => {
    let done = 0;
    return writeTemplates$(sensor, { templates: owners.map(({ finger }) => finger.template) }).pipe(
      concatMap(({ data }) => owners.slice(done, ++done).map(({ finger }) => ({ finger, data }))),
      catchError((error: unknown) => skip$(sensor, owners.slice(done), error)),
    );
  });
}

/** The error is about the first of `pending`. */
function skip$(sensor: Sensor, pending: readonly Owner[], error: unknown): Observable<Copy | LeftOut> {
  const [failed, ...rest] = pending;
  if (failed && hasCode(error, 'library-full')) return from(pending.map((owner) => leftOut(owner, 'library-full')));
  if (failed && hasCode(error, 'invalid-argument')) {
    const isAlike = ({ finger }: Owner): boolean => finger.template.length === failed.finger.template.length;
    const others = rest.filter((owner) => !isAlike(owner));
    return concat(
      pending.filter(isAlike).map((owner) => leftOut(owner, 'other-model')),
      fill$(sensor, others),
    );
  }
  if (failed && hasCode(error, 'already-enrolled')) {
    const duplicate$ = identify$(sensor, { template: failed.finger.template }).pipe(
      results(),
      map((found) => ({ ...leftOut(failed, 'duplicate'), ...(found.type === 'matched' && { slot: found.slot }) })),
    );
    return concat(duplicate$, fill$(sensor, rest));
  }
  return throwError(() => error);
}

function leftOut({ person, finger }: Owner, reason: LeftOut['reason']): LeftOut {
  return { person: personOf(person), label: finger.label, reason };
}
