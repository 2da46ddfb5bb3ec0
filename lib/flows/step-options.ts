import { FINGER_OPTIONS } from '../glass/options.js';
import { RANGE_OPTIONS } from '../library/index.js';
import { oneOf } from '../protocol/check.js';

/** The public steps all take these, so that a flow of the user's own can hand each of them the same object. */
export const STEP_OPTIONS = { ...FINGER_OPTIONS, ...RANGE_OPTIONS, buffer: oneOf([1, 2]) };
