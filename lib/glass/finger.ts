import * as E from '#either';
import { concat, concatMap, defer, filter, map, NEVER, of, take, tap, timer, type Observable } from 'rxjs';
import type { RetryReason } from '../events.js';
import { execute$, type Turn } from '../link/index.js';
import { orThrow } from '../protocol/check.js';
import * as CODE from '../protocol/codes.js';
import { request } from '../protocol/command.js';
import { refusal } from '../protocol/confirmation.js';
import { core } from '../protocol/core-commands.js';
import { SensorError } from '../protocol/error.js';
import { glassOf, recordPoll, type Reading } from './glass.js';
import type { FingerOptions } from './options.js';
import { edgesOf, repeatPoll } from './poll.js';

export const POOR_PRESSES: Readonly<Partial<Record<number, RetryReason>>> = {
  [CODE.captureFailed]: 'unreadable',
  [CODE.timedOut]: 'unreadable',
  [CODE.tooDry]: 'too-dry',
  [CODE.tooWet]: 'too-wet',
  [CODE.disorderly]: 'smudged',
  [CODE.tooFewFeatures]: 'too-small',
  [CODE.notLifted]: 'not-lifted',
};
const READINGS: Readonly<Partial<Record<number, Reading>>> = {
  ...POOR_PRESSES,
  [CODE.ok]: 'finger',
  [CODE.noFinger]: 'none',
};

/** A finger that is still landing cannot be taken either, so one such reading is not yet a poor press. */
const UNREADABLE_POLLS = 3;

/** Made once, since a watcher sends it up to thirty times a second. */
const GEN_IMG = orThrow(request(core.genImg, {}));

/** Sends one GenImg. */
export function readGlass$(turn: Turn, by: 'flow' | 'watcher' = 'flow'): Observable<Reading> {
  return execute$(turn, GEN_IMG, { onAnswer: (code) => recordGenImg(turn, code, by) }).pipe(
    map((answer) => {
      const code = E.isLeft(answer) ? answer.left : CODE.ok;
      const reading = READINGS[code];
      if (reading === undefined) throw refusal(core.genImg, code);
      return reading;
    }),
  );
}

/** Watchers must know of a finger that another flow took, even if that flow was cancelled while it did. */
export function recordGenImg(turn: Turn, code: number, by: 'flow' | 'watcher'): void {
  const reading = READINGS[code];
  if (reading) recordPoll(turn, reading, by);
}

/** Whether the latest reading is a finger that has been taken, or has proved too poor to take. */
export function isPress(turn: Turn, reading: Reading): reading is Exclude<Reading, 'none'> {
  return reading !== 'none' && (reading !== 'unreadable' || glassOf(turn).streak >= UNREADABLE_POLLS);
}

export function pressed$(
  turn: Turn,
  poll$: Observable<Reading>,
  options: FingerOptions,
): Observable<Exclude<Reading, 'none'>> {
  return pollUntil$(turn, poll$, options, (reading) => isPress(turn, reading), 'No finger was placed');
}

export function lifted$(turn: Turn, poll$: Observable<Reading>, options: FingerOptions): Observable<'none'> {
  return pollUntil$(turn, poll$, options, (reading) => reading === 'none', 'The finger was not lifted');
}

/** The person's time is judged only after an answer, so that a silent module is never blamed on them. */
function pollUntil$<R extends Reading>(
  turn: Turn,
  poll$: Observable<Reading>,
  options: FingerOptions,
  wanted: (reading: Reading) => reading is R,
  failure: string,
): Observable<R> {
  const { fingerTimeout = turn.options.fingerTimeout } = options;
  return defer(() => {
    let late = false;
    const deadline$ =
      fingerTimeout === Infinity ? NEVER : timer(fingerTimeout, turn.scheduler).pipe(tap(() => (late = true)));
    return poll$.pipe(
      concatMap((reading) => (wanted(reading) ? of(reading) : concat(of(reading), turn.yield$('light')))),
      repeatPoll(turn, { clients: () => [options], usual: () => 0, edges$: edgesOf(options), wake$: deadline$ }),
      filter((reading) => late || wanted(reading)),
      take(1),
      map((reading) => {
        if (wanted(reading)) return reading;
        throw new SensorError('finger-timeout', `${failure} within ${fingerTimeout / 1000} s.`);
      }),
    );
  });
}
