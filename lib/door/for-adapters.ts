// What this package's own adapters share with the door. It is not public.

export { isResult } from '../events.js';
export { formatOf } from '../formats/kind.js';
export { countOf, encodingOf, lineAt } from '../formats/text.js';
export { DAY_MINUTES, DAYS, parseHours, type Period } from '../people/access/hours.js';
export { hasRules, haveSameRules } from '../people/access/rules.js';
export { formatTime, hostZone, instantOf, zoneNamed } from '../people/access/time.js';
export { StoredPersonRules, StoredSiteRules } from '../people/codecs.js';
export { byId, idsOf, merge, type Version } from '../people/merge.js';
export { keyOf, Name } from '../people/name.js';
export { findByName, MAX_DOORS, MAX_REMOVED } from '../people/roster.js';
export { Flag, oneOf, Text } from '../protocol/check.js';
export { quote } from '../protocol/error.js';
export { changesBetween } from './changes.js';
export { troubleOf, type Trouble } from './events.js';
export { entryOf, type Entry, type Logbook } from './logbook.js';
export { healed } from './older-file.js';
export { atMostEvery, concatLatest, onceQuiet } from './operators.js';
export { invalid, isDoorId, refuseOtherOptions } from './options.js';
export type { People } from './people.js';
export { kind, noNames } from './requests.js';
export { response$, type Response } from './response.js';
export { knownDoors, withoutDoor, type Site } from './site.js';
export type { Status } from './status.js';
export { LATE_MS } from './unlock.js';
