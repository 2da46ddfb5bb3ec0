import * as t from 'io-ts';
import { catchError, concatMap, defer, map, of, tap, throwError, type Observable } from 'rxjs';
import {
  enroll$,
  identify$,
  readTemplate$,
  results,
  SensorError,
  writeTemplate$,
  type Enrolled,
  type EnrollOptions,
  type Hit,
  type NoMatch,
  type Progress,
  type Sensor,
  type Step,
} from '../index.js';
import { checkedOptions, integer } from '../protocol/check.js';
import { amend, hasCode } from '../protocol/error.js';
import { digestOf } from './digest.js';
import { keyOf, Name } from './name.js';
import { ownerOf } from './owners.js';
import { queued$ } from './queue.js';
import { contentOf, ownerOfHit$ } from './recognize.js';
import { addFinger, getByName, newId, personOf, refuseCopy, type Person, type Roster } from './roster.js';
import { load$, update$, type RosterStore } from './store.js';
import type { Survey } from './survey.js';
import { sync$, type Synced } from './sync.js';

/** Whose finger is being added. */
export interface NewFinger {
  /** A known name gets another finger. */
  readonly name: string;
  /** Which finger it is. The default is "finger 1", "finger 2" and so on. */
  readonly label?: string | undefined;
}

/** What {@link enrollPerson$} takes. */
export interface EnrollPersonOptions
  extends NewFinger, Omit<EnrollOptions, 'overwrite' | 'allowDuplicate' | 'commit'> {}

/** What {@link adoptSlot$} takes. */
export interface AdoptOptions extends NewFinger {
  /** The slot that holds the finger. */
  readonly slot: number;
}

/** The finger is on the roster and in the module. */
export interface PersonEnrolled extends Enrolled {
  /** Whose it is. */
  readonly person: Person;
}

/** `enroll$` checks the values of its own options. */
const PASSED_ON = ['slot', 'presses', 'fingerTimeout', 'rescans', 'pollInterval', 'touch$'];
const EnrollCodec = t.intersection([
  t.type({ name: Name }),
  t.partial({ label: Name, ...Object.fromEntries(PASSED_ON.map((key) => [key, t.unknown])) }),
]);
const AdoptCodec = t.intersection([t.type({ name: Name, slot: integer(0, 0xffff) }), t.partial({ label: Name })]);

/**
 * Syncs, enrolls a finger, and saves it under a name. Ends with `enrolled`, or fails with `already-enrolled` for a finger
 * that anyone on the roster has. Cancelling it leaves no template without a name.
 *
 * @example
 * ```ts
 * enrollPerson$(sensor, store, { name: 'Ann', label: 'left thumb' }).subscribe(({ type }) => console.log(type));
 * ```
 */
export function enrollPerson$(
  sensor: Sensor,
  store: RosterStore,
  options: EnrollPersonOptions,
): Observable<Step | PersonEnrolled> {
  return defer(() => {
    checkedOptions(EnrollCodec, options);
    const { name, label, ...rest } = options;
    return afterSync$(sensor, store, ({ unknown }, survey) => {
      let person: Person = { id: '', name };
      let unchecked: Uint8Array | undefined;
      const commit: EnrollOptions['commit'] = ({ made, data }) => {
        if (survey.mayBeSwapped()) unchecked = made;
        return save$(store, survey, { name, label }, made, data).pipe(tap((saved) => (person = saved)));
      };
      return enroll$(sensor, { ...rest, allowDuplicate: unknown, commit }).pipe(
        map((event) => (event.type === 'enrolled' ? { ...event, person } : event)),
        catchError((error: unknown) =>
          unchecked ? enrollAgain$(sensor, store, options, unchecked) : explain$(sensor, store, error),
        ),
      );
    });
  });
}

/** Syncs, and gives a name to a finger that is in the module already. Ends with `enrolled`. */
export function adoptSlot$(
  sensor: Sensor,
  store: RosterStore,
  options: AdoptOptions,
): Observable<Progress | PersonEnrolled> {
  return defer(() => {
    const { slot } = checkedOptions(AdoptCodec, options);
    const adopt$ = (data: Uint8Array, { unknown }: Synced, survey: Survey): Observable<PersonEnrolled> => {
      return refuseNamed$(sensor, store, data).pipe(
        concatMap(({ unknownSlot }) => {
          if (!unknown.includes(slot)) {
            const message = `Slot ${slot} held the finger of someone who was removed, and has been emptied.`;
            throw new SensorError('slot-empty', message, { slot, hint: 'Enroll the finger again.' });
          }
          // Bytes that do not even find their own slot may be the same for everyone.
          if (unknownSlot === undefined && !survey.mayBeSwapped()) {
            const message = `The module does not recognise the template that it sent from slot ${slot}.`;
            throw new SensorError('unsupported', message, { slot, hint: 'Go by slot numbers on this module.' });
          }
          return save$(store, survey, options, data);
        }),
        map((person) => ({ type: 'enrolled', slot, person })),
      );
    };
    // The slot is read first, since a sync may fill an empty one with someone else.
    return readTemplate$(sensor, { slot }).pipe(
      concatMap(({ data }) =>
        afterSync$(sensor, store, (synced, survey) => {
          refuseUnchecked(synced, options);
          return adopt$(data, synced, survey);
        }),
      ),
    );
  });
}

/** A module that lost power during the presses may be another. The template is checked anew, and costs no more presses. */
function enrollAgain$(
  sensor: Sensor,
  store: RosterStore,
  options: EnrollPersonOptions,
  data: Uint8Array,
): Observable<Progress | PersonEnrolled> {
  return sync$(sensor, store, {}, (_, survey) =>
    refuseNamed$(sensor, store, data).pipe(
      concatMap(() => save$(store, survey, options, data)),
      concatMap((person) =>
        writeTemplate$(sensor, { data, slot: options.slot }).pipe(
          map(({ slot }): PersonEnrolled => ({ type: 'enrolled', slot, person })),
          catchError((error: unknown) => {
            throw amend(error, 'The finger is on the roster.', 'The next sync writes it to the module.', {
              transient: false,
            });
          }),
        ),
      ),
    ),
  );
}

/** Emits once if nobody on the roster has this finger, and otherwise fails with `already-enrolled`. */
function refuseNamed$(sensor: Sensor, store: RosterStore, template: Uint8Array): Observable<NoMatch> {
  const accept = (hit: Hit): Observable<boolean> => ownerOfHit$(store, hit).pipe(map(Boolean));
  return identify$(sensor, { template, accept }).pipe(
    results(),
    concatMap((found) => (found.type === 'matched' ? taken$(sensor, store, found.slot) : of(found))),
  );
}

function afterSync$<T>(
  sensor: Sensor,
  store: RosterStore,
  then: (synced: Synced, survey: Survey) => Observable<T>,
): Observable<Progress | T> {
  return queued$(
    sensor,
    load$(store).pipe(
      tap(refuseCopy),
      concatMap(() => sync$(sensor, store, {}, then)),
    ),
  );
}

/** A finger that is not in the module cannot be searched for. */
function refuseUnchecked({ leftOut = [] }: Synced, { slot, name }: AdoptOptions): void {
  const twin = leftOut.find((finger) => finger.slot === slot && keyOf(finger.person.name) !== keyOf(name));
  if (twin) throw belongsTo(twin.person, slot);
  if (leftOut.some(({ reason }) => reason === 'library-full')) {
    throw new SensorError(
      'library-full',
      'The module cannot hold the whole roster, so the finger cannot be checked against it.',
    );
  }
}

function save$(
  store: RosterStore,
  survey: Survey,
  { name, label }: NewFinger,
  template: Uint8Array,
  kept = template,
): Observable<Person> {
  if (survey.mayBeSwapped()) {
    const message = 'The module lost power or was swapped, so the finger may not have been checked against everyone.';
    throw new SensorError('disconnected', message, { hint: 'Nothing was saved. Check the power, and try again.' });
  }
  const [newcomer, finger] = [
    { id: newId(), name },
    { id: newId(), label, template, copies: [digestOf(kept)].filter((digest) => digest !== digestOf(template)) },
  ];
  const add = (roster: Roster): Roster => {
    // Another writer may have saved this very template since the sync.
    const owner = ownerOf(roster, kept);
    if (typeof owner === 'object') throw belongsTo(owner.person);
    return addFinger(roster, newcomer, finger);
  };
  return update$(store, add).pipe(map((roster) => personOf(getByName(roster, name))));
}

function explain$(sensor: Sensor, store: RosterStore, error: unknown): Observable<never> {
  return hasCode(error, 'already-enrolled') && error.slot !== undefined
    ? taken$(sensor, store, error.slot)
    : throwError(() => error);
}

/** Fails with `already-enrolled`, and says whose finger the slot holds. */
function taken$(sensor: Sensor, store: RosterStore, slot: number): Observable<never> {
  const nameless = new SensorError(
    'already-enrolled',
    `This finger is in slot ${slot} without a name, and the module cannot pass over it.`,
    {
      slot,
      hint: 'Adopt that slot, or delete it.',
    },
  );
  return readTemplate$(sensor, { slot }).pipe(
    concatMap((stored) => ownerOfHit$(store, contentOf(sensor, stored))),
    map((owner) => {
      throw owner ? belongsTo(owner.person, slot) : nameless;
    }),
  );
}

function belongsTo({ name }: Person, slot?: number): SensorError {
  return new SensorError('already-enrolled', `This finger is already enrolled for ${JSON.stringify(name)}.`, {
    slot,
    hint: 'Use another finger, or remove that person first.',
  });
}
