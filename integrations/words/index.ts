// How a door's doings are put, wherever they are shown. It is pure, and no entry point of the package.

export { describeMissing, describeUnknown, whyPending } from './doors.js';
export { describe, describeLock } from './entry.js';
export { countsOf, describeImported, notesOn, passedOver } from './import.js';
export { describeGroup, describeRules, listOf, whyDenied } from './rules.js';
export { localTime } from './time.js';
