import { concat, concatMap, defer, EMPTY, from, ignoreElements, map, of, tap, type Observable } from 'rxjs';
import {
  readTemplates$,
  type Progress,
  type ReadTemplatesOptions,
  type Sensor,
  type StoredTemplate,
  type Templates,
} from '../index.js';
import { digestOf } from './digest.js';
import { ownerOf, ownersIn, type Owner } from './owners.js';
import { contentOf, originalOf$ } from './recognize.js';
import { addCopies, type Roster } from './roster.js';
import { load$, update$, type RosterStore } from './store.js';

/** A used slot. A damaged one has no `data`. */
export interface Occupant {
  readonly slot: number;
  readonly data?: Uint8Array;
  readonly owner: Owner | 'removed' | undefined;
}

/** A module's library, beside the roster. */
export interface Survey extends Pick<Templates, 'mayBeSwapped'> {
  readonly type: 'survey';
  /** By ascending slot. */
  readonly occupants: readonly Occupant[];
  /** The fingers that the module lacks. */
  readonly missing: readonly Owner[];
}

/** Reads the library and says whose each template is. It records the altered copies that it finds. */
export function survey$(
  sensor: Sensor,
  store: RosterStore,
  options?: ReadTemplatesOptions,
): Observable<Progress | Survey> {
  const compare$ = (library: Templates): Observable<Survey> =>
    load$(store).pipe(
      concatMap((roster) => {
        const survey = surveyOf(roster, library);
        const current$ = load$(store).pipe(map((now) => (now === roster ? survey : surveyOf(now, library))));
        return concat(findCopies$(sensor, store, survey), current$);
      }),
    );
  return concat(
    load$(store).pipe(ignoreElements()),
    readTemplates$(sensor, options).pipe(
      concatMap((event) => (event.type === 'progress' ? of(event) : compare$(event))),
    ),
  );
}

function surveyOf(roster: Roster, library: Templates): Survey {
  const occupants: Occupant[] = [
    ...library.templates.map(({ slot, data }) => ({ slot, data, owner: ownerOf(roster, data) })),
    ...library.damaged.map((slot) => ({ slot, owner: undefined })),
  ].sort((a, b) => a.slot - b.slot);
  const present = new Set(occupants.map(({ owner }) => owner));
  const missing = ownersIn(roster).filter((owner) => !present.has(owner));
  return { type: 'survey', occupants, missing, mayBeSwapped: () => library.mayBeSwapped() };
}

/** Records the unknown templates that are altered copies of missing ones. */
function findCopies$(sensor: Sensor, store: RosterStore, { occupants, missing }: Survey): Observable<never> {
  const found: Copy[] = [];
  const unknown = occupants.filter(({ owner }) => !owner);
  const check$ = ({ slot, data }: Occupant): Observable<never> => {
    if (!data) return EMPTY;
    return originalOf$(missing, contentOf(sensor, { slot, data })).pipe(
      tap((finger) => found.push({ finger, data })),
      ignoreElements(),
    );
  };
  return concat(from(unknown).pipe(concatMap(check$)), saveCopies$(store, found));
}

/** A finger, and what a slot holds for it. */
export type Copy = Pick<Owner, 'finger'> & Pick<StoredTemplate, 'data'>;

/** Saves those that differ from the roster's template, as the list stands on subscription. */
export function saveCopies$(store: RosterStore, copies: readonly Copy[]): Observable<never> {
  return defer(() => {
    const altered = copies.filter(
      ({ finger, data }) => ![digestOf(finger.template), ...finger.copies].includes(digestOf(data)),
    );
    const byFinger = new Map(altered.map(({ finger, data }) => [finger.id, digestOf(data)]));
    return byFinger.size === 0 ? EMPTY : update$(store, (roster) => addCopies(roster, byFinger)).pipe(ignoreElements());
  });
}
