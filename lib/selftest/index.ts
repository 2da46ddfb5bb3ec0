/**
 * Tries a module, and writes down what was found. It runs in Node and in a browser.
 *
 * @module r301t/selftest
 */
export { formatReport, MAX_REPORT_BYTES, parseReport } from '../formats/report.js';
export type { Check, Findings, ModuleProfile, Outcome, Report } from '../formats/report.js';
export { selftest$, type Checked, type Selftest, type SelftestOptions } from './selftest.js';
