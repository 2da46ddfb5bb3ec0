import { concat, concatMap, defer, EMPTY, map, of, type Observable } from 'rxjs';
import { identify$, results, type Hit, type Sensor } from '../index.js';
import { deleteSlot$, libraryOf, write$, type StoredTemplate } from '../library/index.js';
import { orElse, turnOf } from '../link/index.js';
import { isNear } from '../protocol/template.js';
import type { Owner } from './owners.js';
import type { CopyRecord } from './record.js';
import { personOf, type Person } from './roster.js';
import type { Survey } from './survey.js';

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

/** What became of a missing finger. It is `found` if writing it has shown the module to have it already. */
export type Filled = 'written' | 'found' | LeftOut;

/** Writes the missing fingers, and emits what became of each. */
export function fill$(held: Sensor, { missing, since, occupants }: Survey, record: CopyRecord): Observable<Filled> {
  if (missing.length === 0) return EMPTY;
  const job = turnOf(held);
  const unknown = new Set(occupants.flatMap(({ slot, owner }) => (owner ? [] : slot)));
  // These need the module again, which is not free until every write is over.
  const afterwards: Observable<Filled>[] = [];

  // A copy that is nothing like its original is known only by its digest, so one that was never recorded is an unknown
  // template. If the module has such a one of this finger, the new copy is not needed.
  const deduplicate$ = (template: Uint8Array, { slot, data: replaces }: StoredTemplate): Observable<Filled> => {
    const accept = (hit: Hit): boolean[] => {
      if (unknown.has(hit.slot)) libraryOf(job).noteSource(hit.slot, template, hit.data);
      return [unknown.delete(hit.slot)];
    };
    const drop$ = concat(
      job.take$((turn) => deleteSlot$(turn, { slot, replaces, since })),
      of<Filled>('found'),
    );
    return slotOf$(held, template, accept).pipe(
      concatMap((twin) => (twin === undefined ? of<Filled>('written') : drop$)),
    );
  };

  const items = missing.map((owner) => ({ ...owner, data: owner.finger.template }));
  const writes$ = job
    .take$((turn) => write$(turn, { items, since, resumable: true }))
    .pipe(
      concatMap((outcome): Observable<Filled> => {
        const { item } = outcome;
        if ('refusal' in outcome) {
          const { code } = outcome.refusal;
          if (code !== 'already-enrolled') return of(leftOut(item, code === 'library-full' ? code : 'other-model'));
          afterwards.push(slotOf$(held, item.data).pipe(map((slot) => leftOut(item, 'duplicate', slot))));
          return EMPTY;
        }
        record.add(item.finger, outcome.data);
        if (isNear(outcome.data, item.data)) return of('written');
        if (unknown.size === 0) return concat(record.save$, of<Filled>('written'));
        afterwards.push(deduplicate$(item.data, outcome));
        return record.save$;
      }),
    );
  return concat(
    writes$,
    defer(() => concat(...afterwards)),
  );
}

function slotOf$(held: Sensor, template: Uint8Array, accept?: (hit: Hit) => boolean[]): Observable<number | undefined> {
  return identify$(held, { template, accept }).pipe(
    results(),
    map((found) => (found.type === 'matched' ? found.slot : undefined)),
    orElse(of(undefined)),
  );
}

function leftOut({ person, finger }: Owner, reason: LeftOut['reason'], slot?: number): LeftOut {
  return { person: personOf(person), label: finger.label, reason, ...(slot !== undefined && { slot }) };
}
