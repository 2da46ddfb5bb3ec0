/**
 * Names in place of slots: a roster of people, and the flows that keep a module in step with it.
 *
 * @module r301t/people
 */

export { checkAccess, type Access, type DenialReason } from './access/decide.js';
export type { GroupOptions, NumberOption, RuleOptions, ZoneOption } from './access/edit.js';
export {
  addPerson$,
  checkPerson$,
  listGroups$,
  removeGroup$,
  setGroup$,
  setPerson$,
  timeZone$,
  type Added,
  type Changed,
  type CheckOptions,
  type GroupList,
  type GroupRemoved,
  type GroupSet,
  type TimeZone,
} from './access/flows.js';
export {
  hasRules,
  type Group,
  type PersonRules,
  type SiteRules,
  type Stamped,
  type StoredGroup,
} from './access/rules.js';
export type { NewFinger, PersonEnrolled } from './add-finger.js';
export { adoptSlot$, type AdoptOptions } from './adopt.js';
export { removeFinger$, removePerson$, renamePerson$, type FingerRemoved, type Removed, type Renamed } from './edit.js';
export { enrollPerson$, type EnrollPersonOptions } from './enroll.js';
export type { LeftOut } from './fill.js';
export type { ById } from './find.js';
export { formatRoster, parseRoster } from './format.js';
export { importPeople$ } from './import/flow.js';
export type { ImportedChange, ImportOptions, ListedPerson, PeopleImported } from './import/types.js';
export { keepSynced$, type SyncFailed } from './keep-synced.js';
export { listPeople$, type PeopleList } from './list.js';
export { mergeRosters } from './merge.js';
export {
  identifyPerson$,
  watchPeople$,
  type DetailedPersonPress,
  type DoorOption,
  type PersonMatched,
  type PersonNoMatch,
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
