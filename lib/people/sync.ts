import * as t from 'io-ts';
import { catchError, concat, concatMap, defer, from, map, of, type Observable } from 'rxjs';
import { deleteSlots$, readTemplate$, results, type Progress, type Sensor } from '../index.js';
import { equalBytes } from '../protocol/bytes.js';
import { checkedOptions, Flag } from '../protocol/check.js';
import { hasCode } from '../protocol/error.js';
import { fill$, type LeftOut } from './fill.js';
import { ownerOf } from './owners.js';
import { queued$ } from './queue.js';
import { load$, type RosterStore } from './store.js';
import { saveCopies$, survey$, type Copy, type Occupant, type Survey } from './survey.js';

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
}

/** The module holds the roster's fingers, except for those in `leftOut`. */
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
}

const Options = t.partial({ prune: Flag, reread: Flag, trustCount: Flag, deleteOnly: Flag });

/**
 * Deletes from the module what was removed from the roster, and writes what it lacks. Ends with `synced`.
 * It can be stopped and run again, and watchers go on meanwhile. `progress` counts the reads, and then the changes.
 */
export function syncPeople$(
  sensor: Sensor,
  store: RosterStore,
  options: SyncOptions = {},
): Observable<Progress | Synced> {
  return defer(() =>
    queued$(
      sensor,
      sync$(sensor, store, checkedOptions(Options, options), (synced) => of(synced)),
    ),
  );
}

/** Syncs, and goes on with `then`. After any sign of a swap it starts over, but only once, since a poor line gives many. */
export function sync$<T>(
  sensor: Sensor,
  store: RosterStore,
  options: SyncOptions,
  then: (synced: Synced, survey: Survey) => Observable<T>,
): Observable<Progress | T> {
  const pass$ = (first?: Synced): Observable<Progress | T> =>
    survey$(sensor, store, { cached: !options.prune && !options.reread, trustCount: options.trustCount }).pipe(
      concatMap((survey) => {
        if (survey.type === 'progress') return of(survey);
        return apply$(sensor, store, survey, options).pipe(
          concatMap((event) => {
            if (event.type === 'progress') return of(event);
            if (!first) return survey.mayBeSwapped() ? pass$(event) : then(event, survey);
            const [written, deleted] = [first.written + event.written, first.deleted + event.deleted];
            return then({ ...event, written, deleted }, survey);
          }),
        );
      }),
    );
  return pass$();
}

function apply$(
  sensor: Sensor,
  store: RosterStore,
  survey: Survey,
  { prune, deleteOnly }: SyncOptions,
): Observable<Progress | Synced> {
  const doomed = prune ? surplusOf(survey) : survey.occupants.filter(({ owner }) => owner === 'removed');
  const missing = deleteOnly ? [] : survey.missing;
  const deleted = new Set<number>();
  const written: Copy[] = [];
  const leftOut: LeftOut[] = [];

  const deletions$ = from(doomed).pipe(
    concatMap((occupant) =>
      deleteIfUnchanged$(sensor, store, occupant).pipe(map((gone) => gone && deleted.add(occupant.slot))),
    ),
  );
  const writes$ = fill$(sensor, missing).pipe(
    map((outcome) => ('reason' in outcome ? leftOut.push(outcome) : written.push(outcome))),
  );
  const result = (): Synced => ({
    type: 'synced',
    written: written.length,
    deleted: deleted.size,
    unknown: survey.occupants.filter(({ slot, owner }) => !owner && !deleted.has(slot)).map(({ slot }) => slot),
    ...(leftOut.length > 0 && { leftOut }),
  });
  return concat(
    concat(deletions$, writes$).pipe(
      map((_, i): Progress => ({ type: 'progress', done: i + 1, total: doomed.length + missing.length })),
    ),
    saveCopies$(store, written),
    defer(() => of(result())),
  );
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

/** The slot and the roster may both have changed since the survey, so both are asked again in the turn that deletes. */
function deleteIfUnchanged$(sensor: Sensor, store: RosterStore, { slot, data, owner }: Occupant): Observable<boolean> {
  const isUnchanged$ = (held: Sensor): Observable<boolean> =>
    readTemplate$(held, { slot }).pipe(
      concatMap((read) =>
        load$(store).pipe(
          map((roster) => {
            const wanted = typeof owner !== 'object' && typeof ownerOf(roster, read.data) === 'object';
            return data !== undefined && equalBytes(read.data, data) && !wanted;
          }),
        ),
      ),
      catchError((error: unknown) => {
        if (!hasCode(error, 'slot-empty')) throw error;
        return of(data === undefined);
      }),
    );
  return sensor.exclusive((held) =>
    isUnchanged$(held).pipe(
      concatMap((unchanged) =>
        unchanged
          ? deleteSlots$(held, { slots: [slot] }).pipe(
              results(),
              map(() => true),
            )
          : of(false),
      ),
    ),
  );
}
