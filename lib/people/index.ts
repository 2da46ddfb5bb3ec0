/**
 * Names in place of slots: a roster of people, and the flows that keep a module in step with it.
 *
 * @module r301t/people
 */

export type { NewFinger, PersonEnrolled } from './add-finger.js';
export { adoptSlot$, type AdoptOptions } from './adopt.js';
export { removeFinger$, removePerson$, renamePerson$, type FingerRemoved, type Removed, type Renamed } from './edit.js';
export { enrollPerson$, type EnrollPersonOptions } from './enroll.js';
export type { LeftOut } from './fill.js';
export { formatRoster, parseRoster } from './format.js';
export { listPeople$, type PeopleList } from './list.js';
export { mergeRosters } from './merge.js';
export {
  identifyPerson$,
  watchPeople$,
  type DetailedPersonPress,
  type PersonMatched,
  type PersonVerdict,
} from './recognize.js';
export {
  emptyRoster,
  type Finger,
  type KnownDoor,
  type Member,
  type Person,
  type RemovedFinger,
  type Roster,
} from './roster.js';
export { nameSlots$, type NamedSlots } from './slots.js';
export { memoryStore, roster$, type RosterStore } from './store.js';
export { syncPeople$, type Synced, type SyncOptions } from './sync.js';
