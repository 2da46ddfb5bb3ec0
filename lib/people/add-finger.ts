// What enrolling and adopting share: one finger has one name.

import { concatMap, defer, EMPTY, map, tap, type Observable } from 'rxjs';
import { withErrorClock } from '../protocol/error-clock.js';
import { identify$, readTemplate$, results, SensorError, type Enrolled, type Progress, type Sensor } from '../index.js';
import { libraryOf, Swapped } from '../library/index.js';
import { job$, turnOf } from '../link/index.js';
import { optional } from '../protocol/check.js';
import { RULE_OPTIONS, ruleReader, setRules, setsRules, type RuleOptions } from './access/edit.js';
import { rulesOf } from './access/rules.js';
import { DoorId } from './codecs.js';
import { digestOf } from './digest.js';
import { keyOf, Name } from './name.js';
import { ownerOf } from './owners.js';
import { ownerOfHit$ } from './recognize.js';
import { addFinger, findByName, getByName, newId, personOf, refuseCopy, type Person, type Roster } from './roster.js';
import { timed, updateWhole$, type RosterStore, type TimedStore } from './store.js';
import type { Survey } from './survey.js';
import { sync$, type Synced } from './sync.js';

/** Whose finger is being added, and any changes to their rules, which are saved with it. */
export interface NewFinger extends RuleOptions {
  /** A known name gets another finger. */
  readonly name: string;
  /** Which finger it is. The default is "finger 1", "finger 2" and so on. */
  readonly label?: string | undefined;
  /** The id of the module's door, as for a sync. */
  readonly door?: string | undefined;
}

/** The finger is on the roster and in the module. */
export interface PersonEnrolled extends Enrolled {
  /** Whose it is. */
  readonly person: Person;
}

export const FINGER_OPTIONS = { name: Name, label: optional(Name), door: optional(DoorId), ...RULE_OPTIONS };

/** A module that has just been synced, so that a search of it is a search of the roster. */
export interface InSync {
  readonly held: Sensor;
  readonly store: TimedStore;
  readonly synced: Synced;
  readonly survey: Survey;
  /** Who had the name at the start. They get the finger, even under a new name. */
  readonly known: Person | undefined;
}

/** Syncs, and keeps other flows away until `work` is done. */
export function afterSync$<T>(
  sensor: Sensor,
  rosterStore: RosterStore,
  finger: NewFinger,
  spareSlots: number,
  work: (module: InSync) => Observable<T>,
): Observable<Progress | T> {
  return job$(sensor, (held) => {
    const store = timed(rosterStore, turnOf(held));
    return store.load$.pipe(
      tap(refuseCopy),
      concatMap((roster) => {
        const known = findByName(roster, finger.name);
        // Nobody is asked to press for rules that will be refused.
        ruleReader(roster, finger)(finger, rulesOf(known ?? {}));
        return sync$(held, store, { door: finger.door, spareSlots }, (synced, survey) =>
          work({ held, store, synced, survey, known }),
        );
      }),
    );
  }).pipe(withErrorClock(turnOf(sensor)));
}

/** Puts a finger on the roster. `kept` is what its slot holds. */
export function save$(
  { held, store, survey, known }: InSync,
  { name: given, label, ...rules }: NewFinger,
  template: Uint8Array,
  kept = template,
): Observable<Person> {
  const nameIn = ({ people }: Roster): string => {
    const name = known ? people.find(({ id }) => id === known.id)?.name : given;
    // Adding them anew would let them in, and without their rules.
    if (name === undefined) throw new SensorError('unknown-person', `${JSON.stringify(given)} was removed meanwhile.`);
    return name;
  };
  return defer(() => {
    // Another module may lack someone who has this finger.
    if (libraryOf(turnOf(held)).identity !== survey.since.identity) throw new Swapped();
    const copies = digestOf(kept) === digestOf(template) ? [] : [digestOf(kept)];
    const [id, finger] = [newId(), { id: newId(), label, template, copies }];
    return updateWhole$(store, (roster: Roster) => {
      // Another writer may have saved this very template since the sync.
      const owner = ownerOf(roster, kept);
      if (typeof owner === 'object') throw belongsTo(owner.person, owner.finger.label);
      const name = nameIn(roster);
      if (!known) refuseRenamed(survey.roster, findByName(roster, name));
      const grown = addFinger(roster, { id, name }, finger);
      return setsRules(rules) ? { ...setRules(grown, getByName(grown, name), rules), revision: grown.revision } : grown;
    });
  }).pipe(map((roster) => personOf(getByName(roster, nameIn(roster)))));
}

/** A newcomer's finger must not go to someone who has taken their name meanwhile. */
function refuseRenamed({ people }: Roster, namesake: Person | undefined): void {
  if (namesake && people.some(({ id, name }) => id === namesake.id && keyOf(name) !== keyOf(namesake.name)))
    throw new SensorError('name-taken', `Someone else has been renamed to ${JSON.stringify(namesake.name)} meanwhile.`);
}

/** Fails with `already-enrolled`, and says whose finger the slot holds. */
export function taken$({ held, store }: InSync, slot: number): Observable<never> {
  const fits$ = (template: Uint8Array): Observable<boolean> =>
    identify$(held, { template, firstSlot: slot, lastSlot: slot }).pipe(
      results(),
      map(({ type }) => type === 'matched'),
    );
  return readTemplate$(held, { slot }).pipe(
    concatMap(({ data }) => ownerOfHit$(turnOf(held), store, { slot, data, fits$, others$: EMPTY })),
    map((owner) => {
      if (owner) throw belongsTo(owner.person, owner.finger.label, slot);
      const message = `This finger is in slot ${slot} without a name, and the module cannot pass over it.`;
      throw new SensorError('already-enrolled', message, { slot, hint: 'Adopt that slot, or delete it.' });
    }),
  );
}

export function belongsTo({ name }: Person, label: string, slot?: number): SensorError {
  return new SensorError('already-enrolled', `This finger is already enrolled for ${JSON.stringify(name)}.`, {
    slot,
    hint: `Use another finger. To enroll this one anew, first remove it alone, by its \`label\` ${JSON.stringify(label)}.`,
  });
}
