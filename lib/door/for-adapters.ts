// Helpers that this package's own adapters and command line share with the door. It is not public.

export { formatOf } from '../formats/kind.js';
export { countOf, encodingOf, lineAt } from '../formats/text.js';
export { setsRules, setsTimes } from '../people/access/edit.js';
export { DAY_MINUTES, DAYS, parseHours, type Period } from '../people/access/hours.js';
export { importInSlices$ } from '../people/access/import.js';
export { atOnce, inSlices$, mapChunks, mapInSteps, STEP, type Steps } from '../people/steps.js';
export { differences, hasTimedRules, PERSON_DEFAULTS, rulesOf } from '../people/access/rules.js';
export { formatTime, hostZone, instantOf, zoneNamed } from '../people/access/time.js';
export { keyOf, Name, nameFinder, singleSpaced } from '../people/name.js';
export { checkedOptions, Flag, integer, Method, optional, Text } from '../protocol/check.js';
export { quote } from '../protocol/error.js';
export { COLORS, EFFECTS } from '../protocol/light.js';
export { ASKED_AT, clientOf, DoorLost, HEADERS, type Client } from './client.js';
export { dispatcher, ROWS } from './dispatch.js';
export { troubleOf, type Trouble } from './events.js';
export { failureOf, isFailure, type Failure } from './failure.js';
export { jsonOf, toJson } from './json.js';
export { healthOf, problemsIn } from './health.js';
export { entryOf, amended, isAtDoor, withEntry, type Entry, type Gap, type Logbook, type LogPage } from './logbook.js';
export type { BodyOf, EventOf, Kind } from './methods.js';
export { atMostEvery, concatLatest, rounds$ } from './operators.js';
export { invalid } from './options.js';
export { holdServing, lastChangeOf, report, schedulerOf, shareLog, tellOnce } from './parts.js';
export { kindOf } from './problems.js';
export { replies$, response$, type Response } from './response.js';
export { LATE_MS } from './unlock.js';
