// Search and Match, and what their replies are worth.

import * as E from '#either';
import { concatMap, map, of, type Observable } from 'rxjs';
import { askAgain, type Matched, type NoMatch, type Retry, type Verdict } from '../events.js';
import { ask$, askOptional$, cannot, Lack, orElse, spareBuffer, type Turn } from '../link/index.js';
import * as CODE from '../protocol/codes.js';
import type { CommandTraits } from '../protocol/command.js';
import { refusal } from '../protocol/confirmation.js';
import { core, pressCommands, type PressBuffer } from '../protocol/core-commands.js';
import { loadChar$ } from './slots.js';

const MISSES: readonly number[] = [CODE.mismatch, CODE.notFound, CODE.libraryEmpty];

/** Sends one Search. Only the confirmation code makes a miss, which may carry a junk slot and score. */
export function search$(turn: Turn, buffer: PressBuffer, firstSlot: number, count = 1): Observable<Verdict | Retry> {
  return ask$(turn, pressCommands.search, { buffer, firstSlot, count }).pipe(
    map((answer) => (E.isLeft(answer) ? missed(core.search, answer.left) : { type: 'matched', ...answer.right })),
  );
}

/** Compares the two buffers. */
export function compare$(turn: Turn): Observable<Omit<Matched, 'slot'> | NoMatch | Retry> {
  return askOptional$(turn, core.match, {}, { usual: [...MISSES, CODE.notLifted] }).pipe(
    map((answer) => {
      if (answer instanceof Lack)
        throw cannot('Templates cannot be compared.', answer, 'Store it, and verify by slot.');
      return E.isLeft(answer) ? missed(core.match, answer.left) : { type: 'matched', ...answer.right };
    }),
  );
}

export function matches$(turn: Turn): Observable<boolean> {
  return compare$(turn).pipe(map(({ type }) => type === 'matched'));
}

/**
 * Whether a hit with no score is one. Some modules never give a score, and others report a miss as slot 0 with none.
 * The first kind knows how to say no, so it is asked about the next slot. Failing that, Match decides.
 */
export function secondOpinion$(turn: Turn, buffer: PressBuffer, slot: number): Observable<boolean> {
  const unproven$ = of(slot > 0);
  // If the slot's own template gets a score, a true hit would have had one too.
  const byMatch$ = search$(turn, 2, slot).pipe(
    concatMap((own) => (own.type === 'matched' && own.score > 0 ? of(false) : matches$(turn))),
  );
  const bySlot$ = loadChar$(turn, slot, 2).pipe(
    concatMap((used) => (used ? byMatch$ : of(false))),
    orElse(unproven$),
  );
  const other = slot === 1 ? 0 : 1;
  return search$(turn, buffer, other).pipe(
    concatMap((control) => {
      if (control.type === 'no-match' || (control.type === 'matched' && control.slot > 0)) return of(true);
      return buffer === 1 && spareBuffer(turn) === 2 ? bySlot$ : unproven$;
    }),
  );
}

function missed(command: CommandTraits, code: number): NoMatch | Retry {
  if (MISSES.includes(code)) return { type: 'no-match' };
  if (code === CODE.notLifted) return askAgain('not-lifted');
  throw refusal(command, code);
}
