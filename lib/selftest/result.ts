import type { Observable } from 'rxjs';
import type { Prompt } from '../events.js';
import type { Outcome } from '../formats/report.js';
import { hasCode, type SensorError } from '../protocol/error.js';
import type { Model } from '../protocol/model.js';
import { sentencesOf, type Quirks } from './quirks.js';
import type { Trial } from './trial.js';

/** What one run of a check has found. */
export interface Result {
  readonly type: 'result';
  readonly outcome: Outcome;
  readonly detail: string;
  /** What the twin must do to give the same outcome. */
  readonly quirks: Quirks;
  /** What the SDK should be told of the module. */
  readonly model?: Model;
}

/** Runs a check, and ends with its result. It may be run again. An error is a failure. */
export type Probe = (trial: Trial) => Observable<Prompt | Result>;

/** Quirks, each of which may be `false` or `undefined` for "not found". */
export type Seen = { readonly [K in keyof Quirks]?: Quirks[K] | false | undefined };

function resultOf(outcome: Outcome, detail: string, seen: Seen): Result {
  const quirks: Quirks = Object.fromEntries(
    Object.entries<unknown>(seen).filter(([, value]) => (value ?? false) !== false),
  );
  const isOdd = outcome === 'ok' && Object.keys(quirks).length > 0;
  return {
    type: 'result',
    outcome: isOdd ? 'differs' : outcome,
    detail: [detail, ...sentencesOf(quirks)].join(' '),
    quirks,
  };
}

/** It is `ok`, or with any quirk `differs`. */
export const works = (detail: string, seen: Seen = {}): Result => resultOf('ok', detail, seen);
export const differs = (detail: string, seen: Seen = {}): Result => resultOf('differs', detail, seen);
export const failed = (detail: string, seen: Seen = {}): Result => resultOf('failed', detail, seen);
export const skipped = (detail: string, seen: Seen = {}): Result => resultOf('skipped', detail, seen);

/** Adds what was found to the model. If flows fail without it, and the sensor was not told, the result says so. */
export function withModel(result: Result, model: Model, isNeeded = false): Result {
  const advice = 'To use the module, give the report of this test as its model.';
  return { ...result, model, detail: isNeeded ? `${result.detail} ${advice}` : result.detail };
}

/** An error or a finding, with its advice. A port's own words may name a host or a user, and are left out. */
export function inFull(trouble: { readonly message: string; readonly hint: string }): string {
  return isPortError(trouble) ? `The port has failed (${trouble.code}).` : `${trouble.message} ${trouble.hint}`;
}

export function isPortError(error: unknown): error is SensorError {
  return hasCode(error, 'disconnected', 'port-busy', 'port-not-found', 'permission-denied');
}
