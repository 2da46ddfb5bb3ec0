// What enrolling and adopting share: one finger has one name.

import { concatMap, defer, EMPTY, map, tap, type Observable } from 'rxjs';
import { withErrorClock } from '../protocol/error-clock.js';
import { identify$, readTemplate$, results, SensorError, type Enrolled, type Progress, type Sensor } from '../index.js';
import { libraryOf, Swapped } from '../library/index.js';
import { job$, turnOf } from '../link/index.js';
import { optional } from '../protocol/check.js';
import {
  NUMBER_OPTION,
  RULE_OPTIONS,
  ruleReader,
  setRules,
  setsRules,
  type NumberOption,
  type RuleOptions,
} from './access/edit.js';
import { rulesOf } from './access/rules.js';
import { DoorId } from './codecs.js';
import { digestOf } from './digest.js';
import { findByName, findPerson, getPerson, WHO, type ById } from './find.js';
import { keyOf, Name } from './name.js';
import { numberOf } from './number.js';
import { ownerOf } from './owners.js';
import { ownerOfHit$ } from './recognize.js';
import { addFinger, newId, personOf, refuseCopy, renumbered, type Member, type Person, type Roster } from './roster.js';
import { timed, updateWhole$, type RosterStore, type TimedStore } from './store.js';
import type { Survey } from './survey.js';
import { sync$, type Synced } from './sync.js';

/** Whose finger is being added, and any changes to their rules, which are saved with it. */
export interface NewFinger extends RuleOptions, NumberOption {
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

export const FINGER_OPTIONS = {
  ...WHO,
  label: optional(Name),
  door: optional(DoorId),
  ...NUMBER_OPTION,
  ...RULE_OPTIONS,
};

export type AnyFinger = NewFinger | ById<NewFinger>;

/** A module that has just been synced, so that a search of it is a search of the roster. */
export interface InSync {
  readonly held: Sensor;
  readonly store: TimedStore;
  readonly synced: Synced;
  readonly survey: Survey;
  /** Who had the name or the id at the start. They get the finger, even under a new name. */
  readonly known: Person | undefined;
}

/** Syncs, and keeps other flows away until `work` is done. */
export function afterSync$<T>(
  sensor: Sensor,
  rosterStore: RosterStore,
  finger: AnyFinger,
  spareSlots: number,
  work: (module: InSync) => Observable<T>,
): Observable<Progress | T> {
  return job$(sensor, (held) => {
    const store = timed(rosterStore, turnOf(held));
    return store.load$.pipe(
      tap(refuseCopy),
      concatMap((roster) => {
        const known = findPerson(roster, finger);
        // Nobody is asked to press for rules or a number that will be refused.
        checkNumber(roster, known, finger);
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
  options: AnyFinger,
  template: Uint8Array,
  kept = template,
): Observable<Person> {
  const { name = known?.name ?? '', label } = options;
  return defer(() => {
    // Another module may lack someone who has this finger.
    if (libraryOf(turnOf(held)).identity !== survey.since.identity) throw new Swapped();
    const copies = digestOf(kept) === digestOf(template) ? [] : [digestOf(kept)];
    const [fresh, finger] = [newId(), { id: newId(), label, template, copies }];
    let personId = fresh;
    return updateWhole$(store, (roster: Roster) => {
      // Another writer may have saved this very template since the sync.
      const owner = ownerOf(roster, kept);
      if (typeof owner === 'object') throw belongsTo(owner.person, owner.finger.label);
      const person = known ? roster.people.find(({ id }) => id === known.id) : findByName(roster, name);
      // Adding them anew would let them in, and without their rules.
      if (known && !person) throw new SensorError('unknown-person', `${JSON.stringify(name)} was removed meanwhile.`);
      if (!known) refuseRenamed(survey.roster, person);
      checkNumber(roster, person, options);
      personId = person?.id ?? fresh;
      const grown = addFinger(roster, { id: personId, name }, finger);
      if (!setsRules(options) && options.number === undefined) return grown;
      return { ...setRules(grown, getPerson(grown, { personId }), options), revision: grown.revision };
    }).pipe(map((roster) => personOf(getPerson(roster, { personId }))));
  });
}

/** A name with another number than its bearer's is a namesake's, whose finger must not go to them. */
function checkNumber(roster: Roster, person: Member | undefined, options: AnyFinger): void {
  const [own, given] = [numberOf(person ?? {}), numberOf(options)];
  if (options.name !== undefined && own && given && own !== given)
    throw new SensorError(
      'name-taken',
      `${JSON.stringify(options.name)} is the name of someone with the number ${own}.`,
      {
        hint: 'For another person, choose another name. Otherwise change their number first.',
      },
    );
  renumbered(roster, person ?? { id: '', name: '', fingers: [] }, options.number);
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
