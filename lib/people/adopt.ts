import * as t from 'io-ts';
import { concat, concatMap, defer, map, of, type Observable } from 'rxjs';
import { identify$, readTemplate$, results, SensorError, type Hit, type Progress, type Sensor } from '../index.js';
import { confirm$, Slot, Swapped } from '../library/index.js';
import { turnOf } from '../link/index.js';
import { equalBytes } from '../protocol/bytes.js';
import { checkedOptions } from '../protocol/check.js';
import {
  afterSync$,
  belongsTo,
  FINGER_OPTIONS,
  save$,
  taken$,
  type InSync,
  type NewFinger,
  type PersonEnrolled,
} from './add-finger.js';
import type { ById } from './find.js';
import { ownerOfHit$ } from './recognize.js';
import type { RosterStore } from './store.js';

/** What {@link adoptSlot$} takes. */
export interface AdoptOptions extends NewFinger {
  /** The slot that holds the finger. */
  readonly slot: number;
}

const Options = t.type({ ...FINGER_OPTIONS, slot: Slot });

/** Syncs, and gives a name to a finger that is in the module already. Ends with `enrolled`. */
export function adoptSlot$(
  sensor: Sensor,
  store: RosterStore,
  options: AdoptOptions | ById<AdoptOptions>,
): Observable<Progress | PersonEnrolled> {
  // The slot is read first, since a sync may fill an empty one with someone else.
  return defer(() => readTemplate$(sensor, { slot: checkedOptions(Options, options).slot })).pipe(
    concatMap(({ data }) => afterSync$(sensor, store, options, 0, (module) => adopt$(module, options, data))),
  );
}

function adopt$(
  module: InSync,
  options: AdoptOptions | ById<AdoptOptions>,
  template: Uint8Array,
): Observable<PersonEnrolled> {
  const { held, store, synced, survey } = module;
  const { slot } = options;
  refuseUnchecked(module, slot);
  // The search itself may change the slot, on a module that updates a template at each match.
  let kept = template;
  const accept = (hit: Hit): Observable<boolean> => {
    if (hit.slot === slot) kept = hit.data;
    return ownerOfHit$(turnOf(held), store, hit).pipe(map(Boolean));
  };
  const saveIfFound$ = (unknownSlot: number | undefined): Observable<PersonEnrolled> => {
    if (!synced.unknown.includes(slot)) {
      const message = `Slot ${slot} held the finger of someone who was removed, and has been emptied.`;
      throw new SensorError('slot-empty', message, { slot, hint: 'Enroll the finger again.' });
    }
    if (!survey.occupants.some(({ slot: other, data }) => other === slot && data && equalBytes(data, template)))
      throw new Swapped(slot);
    // Bytes that do not even find their own slot may be the same for everyone.
    if (unknownSlot === undefined) {
      const message = `The module does not recognise the template that it sent from slot ${slot}.`;
      throw new SensorError('unsupported', message, { slot, hint: 'Go by slot numbers on this module.' });
    }
    return save$(module, options, template, kept).pipe(map((person) => ({ type: 'enrolled', slot, person })));
  };
  const confirmed$ = turnOf(held).take$((turn) => confirm$(turn, survey.since));
  return identify$(held, { template, accept }).pipe(
    results(),
    concatMap((found) => concat(confirmed$, of(found))),
    concatMap((found) => (found.type === 'matched' ? taken$(module, found.slot) : saveIfFound$(found.unknownSlot))),
  );
}

/** A finger that is not in the module cannot be searched for. */
function refuseUnchecked({ synced: { leftOut = [] }, known }: InSync, slot: number): void {
  const twin = leftOut.find((finger) => finger.slot === slot && finger.person.id !== known?.id);
  if (twin) throw belongsTo(twin.person, twin.label, slot);
  if (leftOut.some(({ reason }) => reason === 'library-full')) {
    throw new SensorError(
      'library-full',
      'The module cannot hold the whole roster, so the finger cannot be checked against it.',
    );
  }
}
