import { concat, concatMap, defaultIfEmpty, from, ignoreElements, map, of, tap, type Observable } from 'rxjs';
import type { Progress } from '../events.js';
import {
  checkpoint$,
  confirm$,
  isSameFinger$,
  libraryOf,
  readAll$,
  readKept$,
  type Checkpoint,
  type StoredTemplate,
} from '../library/index.js';
import type { Turn } from '../link/index.js';
import { candidatesFor, originalOf$, ownerInSlot, shortlists } from './copies.js';
import { ownersIn, type Owner } from './owners.js';
import type { Roster } from './roster.js';
import type { TimedStore } from './store.js';

/** A used slot. A damaged one has no `data`. */
export interface Occupant {
  readonly slot: number;
  readonly data?: Uint8Array;
  readonly owner: Owner | 'removed' | undefined;
}

/** A module's library, beside the roster. */
export interface Survey {
  readonly type: 'survey';
  /** From before the library was read. */
  readonly since: Checkpoint;
  readonly roster: Roster;
  /** By ascending slot. */
  readonly occupants: readonly Occupant[];
  /** The fingers that the module lacks. */
  readonly missing: readonly Owner[];
}

interface Reading {
  readonly type: 'reading';
  readonly since: Checkpoint;
  readonly templates: readonly StoredTemplate[];
  readonly damaged: readonly number[];
}

/** Reads the library, in steps of a job, and says whose each template is. */
export function survey$(
  job: Turn,
  store: TimedStore,
  { cached, trustCount }: { readonly cached?: boolean; readonly trustCount?: boolean | undefined } = {},
): Observable<Progress | Survey> {
  const read$ = job.take$((turn) =>
    checkpoint$(turn).pipe(
      concatMap((since) =>
        (cached ? readKept$(turn, trustCount) : readAll$(turn)).pipe(
          map((event): Progress | Reading =>
            event.type === 'progress' ? event : { ...event, type: 'reading', since },
          ),
        ),
      ),
    ),
  );
  // Finding copies takes long enough for the roster to change.
  const compare$ = (reading: Reading): Observable<Survey> =>
    store.load$.pipe(
      concatMap((roster) => {
        const survey = surveyOf(job, roster, reading);
        const again$ = store.load$.pipe(map((latest) => surveyOf(job, latest, reading)));
        return findCopies$(job, roster, survey).pipe(concatMap((asked) => (asked ? again$ : of(survey))));
      }),
    );
  return concat(store.load$.pipe(ignoreElements()), read$).pipe(
    concatMap((event) => (event.type === 'progress' ? of(event) : compare$(event))),
  );
}

function surveyOf(job: Turn, roster: Roster, { since, templates, damaged }: Reading): Survey {
  const occupants: Occupant[] = [
    ...templates.map((stored) => ({ ...stored, owner: ownerInSlot(job, roster, stored) })),
    ...damaged.map((slot) => ({ slot, owner: undefined })),
  ].sort((a, b) => a.slot - b.slot);
  const present = new Set(occupants.map(({ owner }) => owner));
  return { type: 'survey', since, roster, occupants, missing: ownersIn(roster).filter((owner) => !present.has(owner)) };
}

/** Asks the module about the unknown templates that may be copies. Emits whether there were any to ask about. */
function findCopies$(job: Turn, roster: Roster, { since, occupants, missing }: Survey): Observable<boolean> {
  const unknown = occupants.flatMap(({ slot, data, owner }) => (data && !owner ? [{ slot, data }] : []));
  const lists = shortlists(
    missing,
    unknown.map(({ data }) => data),
  );
  const suspects = unknown
    .map((stored, i) => ({ stored, candidates: candidatesFor(job, roster, stored, [...(lists[i] ?? [])]) }))
    .filter(({ candidates }) => candidates.length > 0);
  return concat(
    from(suspects).pipe(concatMap(({ stored, candidates }) => findCopy$(job, since, stored, candidates))),
    of(suspects.length > 0),
  );
}

/** Has the module settle whether a slot holds a copy, so that `ownerInSlot` knows from then on. */
export function findCopy$(
  job: Turn,
  since: Checkpoint,
  stored: StoredTemplate,
  candidates: readonly Uint8Array[],
): Observable<never> {
  const { slot, data } = stored;
  return job.take$((turn) =>
    originalOf$(candidates, (template) => isSameFinger$(turn, stored, template)).pipe(
      defaultIfEmpty(data),
      concatMap((original) =>
        confirm$(turn, since).pipe(tap({ complete: () => libraryOf(turn).noteSource(slot, original, data) })),
      ),
    ),
  );
}
