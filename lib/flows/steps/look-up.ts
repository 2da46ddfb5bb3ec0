import * as E from '#either';
import { concatMap, map, of, type Observable } from 'rxjs';
import { ask$, ready$, type Answer } from '../../link/ask.js';
import type { Turn } from '../../link/turn.js';
import type { CommandTraits, FeatureBuffer } from '../../protocol/command.js';
import { commands } from '../../protocol/commands.js';
import { CODE, refusal } from '../../protocol/confirmation.js';
import { SensorError } from '../../protocol/error.js';
import type { NoMatch, Verdict } from '../events.js';
import type { SlotRange } from './options.js';
import { askAgain, isRetry, type Retry } from './press.js';
import { checkSlot } from './slots.js';

const MISSES: readonly number[] = [CODE.mismatch, CODE.notFound, CODE.libraryEmpty];

/** Checks a range against the module's capacity, and fills in its open ends. */
export function fullRange(range: SlotRange, capacity: number): Required<SlotRange> {
  const { firstSlot = 0, lastSlot = capacity - 1 } = range;
  checkSlot(Math.max(firstSlot, lastSlot), capacity);
  if (firstSlot > lastSlot) throw new SensorError('invalid-argument', '`firstSlot` must not be above `lastSlot`.');
  return { firstSlot, lastSlot };
}

export function range$(turn: Turn, range: SlotRange): Observable<Required<SlotRange>> {
  return ready$(turn).pipe(map(({ parameters }) => fullRange(range, parameters.capacity)));
}

/** Searches for the finger in a buffer. Only the confirmation code decides: a miss may carry a junk slot and score. */
export function lookUp$(turn: Turn, buffer: FeatureBuffer, range: SlotRange): Observable<Verdict | Retry> {
  return range$(turn, range).pipe(
    concatMap(({ firstSlot, lastSlot }) =>
      unlessRestarted$(turn, ask$(turn, commands.search, { buffer, firstSlot, count: lastSlot - firstSlot + 1 })).pipe(
        map((answer): Verdict | Retry => {
          if (E.isLeft(answer)) return missed(commands.search, answer.left);
          const { slot, score } = answer.right;
          if (slot >= firstSlot && slot <= lastSlot) return { type: 'matched', slot, score };
          turn.link.extraReply('stray');
          const message = `Search named slot ${slot}, which is outside ${firstSlot} to ${lastSlot}, so it is not believed.`;
          throw new SensorError('buffer-lost', message);
        }),
      ),
    ),
  );
}

/** Compares the two buffers. */
export function compare$(
  turn: Turn,
): Observable<{ readonly type: 'matched'; readonly score: number } | NoMatch | Retry> {
  return unlessRestarted$(turn, ask$(turn, commands.match, {})).pipe(
    map((answer) =>
      E.isLeft(answer) ? missed(commands.match, answer.left) : { type: 'matched', score: answer.right.score },
    ),
  );
}

/** A miss after a power-on byte may come from an empty buffer, so it is asked for once more, with the buffers refilled. */
function unlessRestarted$<Reply>({ link }: Turn, answer$: Observable<Answer<Reply>>): Observable<Answer<Reply>> {
  return answer$.pipe(
    concatMap((answer) => {
      if (E.isRight(answer) || !link.session?.line.heardPowerOn) return of(answer);
      link.lineFault();
      return answer$;
    }),
  );
}

function missed(command: CommandTraits, code: number): NoMatch | Retry {
  if (MISSES.includes(code)) return { type: 'no-match' };
  if (code === CODE.notLifted) return askAgain('not-lifted');
  throw refusal(command, code);
}

/** For where nobody can be asked to press again. */
export function withoutRescan<R extends { readonly type: string }>(event: R | Retry): R {
  if (isRetry(event)) throw new SensorError('bad-scan', `The module cannot use the fingerprint: ${event.reason}.`);
  return event;
}
