/**
 * The checks that the built-in transports and stores pass, for one of your own. They work with any test runner.
 *
 * @module r301t/testing
 */

export type { Check } from './check.js';
export type { FarEnd, TransportRig } from './far-end.js';
export { storeChecks } from './store-checks.js';
export { transportChecks } from './transport-checks.js';
