// What this package's own adapters share with the door. It is not public.

export { isResult } from '../events.js';
export { keyOf } from '../people/name.js';
export { troubleOf, type Trouble } from './events.js';
export { atMostEvery, concatLatest, onceQuiet } from './operators.js';
export { invalid, isDoorId } from './options.js';
export type { People } from './people.js';
export { kind } from './requests.js';
export { response$, type Response } from './response.js';
export type { Status } from './status.js';
