// What the module holds. Nothing else in this folder is imported from outside.

// What is known, and whether it is still the same module.
export { libraryOf, type Guard, type StoredTemplate } from './library.js';
export { checkpoint$, checkpointOf, confirm$, Swapped, type Checkpoint } from './identity.js';
export { checkSlot, firstSlots, gapsIn, loadChar$, RANGE_OPTIONS, Slot, slotEmpty, type SlotRange } from './slots.js';

// Which slots are used.
export { count$, isPlausible, report$, type Report } from './report.js';
export { isUsed$, seemsUsed$, load$, loadsExactly } from './load.js';
export { BLOCK, type Inventory } from './scan.js';
export { damagedSlots, inventory$, isInUse$, roughInventory$, templateCount$ } from './inventory.js';
export { chooseSlot$, type SlotChoice } from './choose-slot.js';

// Whose finger it is.
export { compare$ } from './compare.js';
export { alreadyEnrolled, fullRange, isInRange, lookUp$, range$ } from './search.js';
export { foundIn$, refuseDuplicate$, searchRanges$, withoutRescan } from './search.js';
export { ACCEPT_OPTIONS, accepts$, Found, lookUpAccepted$, noMatch, readHit$ } from './hit.js';
export type { AcceptOptions, Hit } from './hit.js';

// Reading and writing templates.
export { isSameFinger$, proveUsable$, readSlot$, readWhole$, upload$ } from './read.js';
export { readAll$, readKept$ } from './read-all.js';
export { merge$ } from './merge.js';
export { storeNew$, type NewTemplate } from './commit.js';
export { orStop, write$ } from './write.js';
export { deleteLibrary$, deleteSlot$ } from './erase.js';
