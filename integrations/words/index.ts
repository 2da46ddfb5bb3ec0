// How a door's doings are put to people, wherever they are shown. It is pure, and no entry point of the package.

export { describe } from './entry.js';
export { describeGroup, describeRules, listOf, whyDenied } from './rules.js';
export { localTime } from './time.js';
