import * as t from 'io-ts';
import { catchError, concat, concatMap, defer, EMPTY, from, map, of, tap, throwError, type Observable } from 'rxjs';
import { progress, type Progress } from '../events.js';
import { withErrorClock } from '../protocol/error-clock.js';
import { confirm$, deleteSlot$, readWhole$, Swapped, type Checkpoint } from '../library/index.js';
import { job$, TRIES, turnOf, type Sensor, type Turn } from '../link/index.js';
import { equalBytes } from '../protocol/bytes.js';
import { checkedOptions, Flag } from '../protocol/check.js';
import { DoorId } from './codecs.js';
import { candidatesFor, ownerInSlot } from './copies.js';
import { fill$, type Filled, type LeftOut } from './fill.js';
import { CopyRecord } from './record.js';
import { planRoom } from './room.js';
import { timed, type RosterStore, type TimedStore } from './store.js';
import { findCopy$, survey$, type Occupant, type Survey } from './survey.js';

/** What {@link syncPeople$} takes. */
export interface SyncOptions {
  /** Whether to delete unknown templates too, and all but one copy of each finger. It implies `reread`. */
  readonly prune?: boolean | undefined;
  /** Whether to read every slot, even if an earlier sync on this connection has. */
  readonly reread?: boolean | undefined;
  /** Whether to skip the module's index while its count is what the last sync on this connection left. */
  readonly trustCount?: boolean | undefined;
  /** Whether to write nothing. */
  readonly deleteOnly?: boolean | undefined;
  /** The id of the module's door. If the roster does not fit, the fingers of those who may not use it make room. */
  readonly door?: string | undefined;
}

/** The module holds the roster's fingers, except for those in `leftOut` and `notNeeded`. */
export interface Synced {
  /** Tells this event from the others. */
  readonly type: 'synced';
  /** How many templates were written. */
  readonly written: number;
  /** How many were deleted. */
  readonly deleted: number;
  /** The slots that hold a template of nobody on the roster, or a damaged one. */
  readonly unknown: readonly number[];
  /** Present only if the module could not take every finger. */
  readonly leftOut?: readonly LeftOut[];
  /** Present only if the roster does not fit: how many fingers the module lacks because they may not use its door. */
  readonly notNeeded?: number;
  /** Present only if the module has altered templates and the store would not record them: why. Only this sensor knows them. */
  readonly unrecorded?: Error;
}

const Options = t.partial({ prune: Flag, reread: Flag, trustCount: Flag, deleteOnly: Flag, door: DoorId });

/**
 * Deletes from the module what was removed from the roster, and writes what it lacks. Ends with `synced`.
 * It can be stopped and run again, and watchers go on meanwhile. `progress` counts the reads, and then the changes.
 */
export function syncPeople$(
  sensor: Sensor,
  store: RosterStore,
  options: SyncOptions = {},
): Observable<Progress | Synced> {
  return defer(() => {
    checkedOptions(Options, options);
    return job$(sensor, (held) => sync$(held, timed(store, turnOf(held)), options, (synced) => of(synced))).pipe(
      withErrorClock(turnOf(sensor)),
    );
  });
}

/** Syncs in a job, and goes on with `then`, which hears what the module was like. Another module makes it start over. */
export function sync$<T>(
  held: Sensor,
  store: TimedStore,
  options: SyncOptions & { readonly spareSlots?: number },
  then: (synced: Synced, survey: Survey) => Observable<T>,
): Observable<Progress | T> {
  const job = turnOf(held);
  const record = new CopyRecord(store);
  const counts = { written: 0, deleted: 0 };

  const workFor = (survey: Survey): { doomed: Occupant[]; missing: Survey['missing']; notNeeded: number } => {
    const { door, prune, deleteOnly, spareSlots = 0 } = options;
    const doomed = prune ? surplusOf(survey) : survey.occupants.filter(({ owner }) => owner === 'removed');
    if (deleteOnly || door === undefined) return { doomed, missing: deleteOnly ? [] : survey.missing, notNeeded: 0 };
    const leaving = new Set(doomed);
    const staying = survey.occupants.filter((occupant) => !leaving.has(occupant));
    const room = { slots: job.capacity - spareSlots, door, at: job.scheduler.now() };
    const { evicted, wanted } = planRoom(survey, staying, room);
    const notNeeded = survey.missing.length - wanted.length + evicted.length;
    return { doomed: [...doomed, ...evicted], missing: wanted, notNeeded };
  };

  const pass$ = (count: number): Observable<Progress | T> => {
    const cached = count > 1 || !(options.prune === true || options.reread);
    let next$ = defer(() => pass$(count + 1));
    const apply$ = (survey: Survey): Observable<Progress> => {
      const { since, occupants } = survey;
      const { doomed, missing, notNeeded } = workFor(survey);
      const unknown = new Set(occupants.flatMap(({ slot, owner }) => (owner ? [] : slot)));
      const outcomes: Filled[] = [];
      const deletions$ = from(doomed).pipe(
        concatMap((occupant) =>
          deleteIfUnwanted$(job, store, since, occupant).pipe(
            tap((gone) => gone && (counts.deleted++, unknown.delete(occupant.slot))),
          ),
        ),
      );
      const writes$ = fill$(held, { ...survey, missing }, record).pipe(
        tap((outcome) => (outcome === 'written' ? counts.written++ : outcomes.push(outcome))),
      );
      const conclude = (): void => {
        // After an outage the index is worth another look, too.
        if (count < TRIES.sync && (outcomes.includes('found') || (count === 1 && since.counts().outages > 0))) return;
        const leftOut = outcomes.filter((outcome) => typeof outcome === 'object');
        const synced: Synced = {
          type: 'synced',
          ...counts,
          unknown: [...unknown],
          ...(leftOut.length > 0 && { leftOut }),
          ...(notNeeded > 0 && { notNeeded }),
          ...(record.failure && { unrecorded: record.failure }),
        };
        next$ = defer(() => then(synced, survey));
      };
      record.addAll(occupants);
      return concat(
        concat(deletions$, writes$).pipe(map((_, i) => progress(i + 1, doomed.length + missing.length))),
        record.save$,
        job.take$((turn) => confirm$(turn, since)).pipe(tap({ complete: conclude })),
      );
    };
    const work$ = survey$(job, store, { cached, trustCount: count === 1 && options.trustCount }).pipe(
      concatMap((event) => (event.type === 'progress' ? of(event) : apply$(event))),
      catchError((error: unknown) =>
        error instanceof Swapped && count < TRIES.sync ? EMPTY : throwError(() => error),
      ),
    );
    return concat(
      work$,
      defer(() => next$),
    );
  };
  return pass$(1);
}

/** All but the first copy of each finger on the roster. */
function surplusOf({ occupants }: Survey): Occupant[] {
  const kept = new Set<string>();
  return occupants.filter(({ owner }) => {
    if (typeof owner !== 'object' || kept.has(owner.finger.id)) return true;
    kept.add(owner.finger.id);
    return false;
  });
}

/** The slot and the roster may both have changed since the survey, so both are asked again. */
function deleteIfUnwanted$(job: Turn, store: TimedStore, since: Checkpoint, before: Occupant): Observable<boolean> {
  const { slot } = before;
  const isUnwanted$ = (data: Uint8Array): Observable<boolean> =>
    store.load$.pipe(
      concatMap((roster) => {
        const owner = (): Occupant['owner'] => ownerInSlot(job, roster, { slot, data });
        if (before.data && equalBytes(data, before.data))
          return of(typeof before.owner === 'object' || typeof owner() !== 'object');
        const find$ = owner()
          ? EMPTY
          : findCopy$(job, since, { slot, data }, candidatesFor(job, roster, { slot, data }, []));
        return concat(
          find$,
          defer(() => of(owner() === 'removed')),
        );
      }),
    );
  return job
    .take$((turn) => readWhole$(turn, slot))
    .pipe(
      concatMap((data) =>
        (data ? isUnwanted$(data) : of(!before.data)).pipe(
          concatMap((unwanted) =>
            concat(
              unwanted ? job.take$((turn) => deleteSlot$(turn, { slot, replaces: data ?? false, since })) : EMPTY,
              of(unwanted),
            ),
          ),
        ),
      ),
    );
}
