import * as E from '#either';
import { defer, first, map, NEVER, scan, share, startWith, timer, withLatestFrom, type Observable } from 'rxjs';
import { attempt$ } from '../../link/ask.js';
import type { Turn } from '../../link/turn.js';
import { orThrow } from '../../protocol/check.js';
import { request } from '../../protocol/command.js';
import { commands } from '../../protocol/commands.js';
import { CODE, refusal } from '../../protocol/confirmation.js';
import { SensorError } from '../../protocol/error.js';
import type { RetryReason } from '../events.js';
import type { FingerOptions } from './options.js';
import { poll$ } from './poll.js';

/** What one GenImg found: a finger that is now in the image buffer, none, or one that it could not take. */
export type Sight = 'finger' | 'none' | RetryReason;

type Press = Exclude<Sight, 'none'>;

export const POOR_PRESSES: Readonly<Partial<Record<number, RetryReason>>> = {
  [CODE.captureFailed]: 'unreadable',
  [CODE.timedOut]: 'unreadable',
  [CODE.tooDry]: 'too-dry',
  [CODE.tooWet]: 'too-wet',
  [CODE.disorderly]: 'smudged',
  [CODE.tooFewFeatures]: 'too-small',
  [CODE.notLifted]: 'not-lifted',
};

/** A finger that is still landing cannot be taken either, so one such look is not yet a poor press. */
const UNREADABLE_LOOKS = 3;

/** Made once, since a watcher sends it up to thirty times a second. */
const GEN_IMG = orThrow(request(commands.genImg, {}));

export function look$(turn: Turn): Observable<Sight> {
  return attempt$(turn, GEN_IMG).pipe(
    map((answer) => {
      if (E.isRight(answer)) return 'finger';
      const sight = answer.left === CODE.noFinger ? 'none' : POOR_PRESSES[answer.left];
      if (sight === undefined) throw refusal(commands.genImg, answer.left);
      return sight;
    }),
  );
}

/** Looks until a finger has been taken, or has proved too poor to take. */
export function pressed$(turn: Turn, options: FingerOptions): Observable<Press> {
  const isPress = (sight: Sight, streak: number): sight is Press =>
    sight !== 'none' && (sight !== 'unreadable' || streak >= UNREADABLE_LOOKS);
  return lookUntil$(turn, options, isPress, 'No finger was placed');
}

export function lifted$(turn: Turn, options: FingerOptions): Observable<Sight> {
  return lookUntil$(turn, options, (sight) => sight === 'none', 'The finger was not lifted');
}

/** The person's time is judged only after an answer, so that a silent module is never blamed on them. */
function lookUntil$<S extends Sight>(
  turn: Turn,
  options: FingerOptions,
  wanted: (sight: Sight, streak: number) => sight is S,
  failure: string,
): Observable<S> {
  const { link } = turn;
  const { fingerTimeout = link.settings.fingerTimeout, pollInterval = 0, touch$ } = options;
  return defer(() => {
    const deadline$ = (fingerTimeout === Infinity ? NEVER : timer(fingerTimeout, link.scheduler)).pipe(
      map(() => true),
      share(),
    );
    return poll$(link, { interval: () => pollInterval, touch$, wake$: deadline$ }, look$(turn)).pipe(
      scan((last, sight) => ({ sight, streak: sight === last.sight ? last.streak + 1 : 1 }), NOTHING_YET),
      withLatestFrom(deadline$.pipe(startWith(false))),
      first(([{ sight, streak }, late]) => late || wanted(sight, streak)),
      map(([{ sight, streak }]) => {
        if (wanted(sight, streak)) return sight;
        throw new SensorError('finger-timeout', `${failure} within ${fingerTimeout / 1000} s.`);
      }),
    );
  });
}

const NOTHING_YET: { sight: Sight; streak: number } = { sight: 'none', streak: 0 };
