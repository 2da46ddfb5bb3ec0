import { concat, concatMap, EMPTY, filter, from, ignoreElements, map, range, toArray, type Observable } from 'rxjs';
import { askOptional$, cannot, Lack, run$, TRIES, tryUpTo$, type Turn } from '../link/index.js';
import { concatBytes, equalBytes, splitBytes } from '../protocol/bytes.js';
import { commands } from '../protocol/commands.js';
import { orRefusal } from '../protocol/confirmation.js';
import { SensorError } from '../protocol/error.js';
import { PAGE_BYTES } from '../protocol/notepad.js';
import { isPairingRecord } from '../protocol/pairing.js';

export function readPages$(turn: Turn, first: number, count: number): Observable<Uint8Array> {
  return range(first, count).pipe(
    concatMap((page) =>
      concat(page > first ? turn.yield$() : EMPTY, askOptional$(turn, commands.readNotepad, { page })),
    ),
    map((answer) => {
      if (answer instanceof Lack) throw cannot('The notepad cannot be read.', answer, 'Pairing needs it too.');
      return orRefusal(commands.readNotepad, answer);
    }),
    toArray(),
    map((pages) => concatBytes(pages.map(({ content }) => content))),
  );
}

/** Writes one page and reads it back. */
export function writePage$(turn: Turn, page: number, content: Uint8Array): Observable<never> {
  const attempt$ = run$(turn, commands.writeNotepad, { page, content }).pipe(
    concatMap(() => readPages$(turn, page, 1)),
    filter((read) => equalBytes(read, content)),
  );
  const wrong = (): SensorError =>
    new SensorError('line-fault', `Notepad page ${page} does not hold what was written to it.`);
  return tryUpTo$(TRIES.notepad, wrong, () => attempt$).pipe(ignoreElements());
}

/** Writes the pages that differ, but never one that holds a pairing record. */
export function writeChanges$(turn: Turn, first: number, before: Uint8Array, after: Uint8Array): Observable<never> {
  return from(splitBytes(after, PAGE_BYTES)).pipe(
    concatMap((content, i) => {
      const old = before.subarray(i * PAGE_BYTES, (i + 1) * PAGE_BYTES);
      return equalBytes(old, content) || isPairingRecord(old)
        ? EMPTY
        : concat(turn.yield$(), writePage$(turn, first + i, content));
    }),
  );
}

/** The pages with zeros in place of a pairing record, which is a secret. */
export function withoutPairing(pages: Uint8Array): Uint8Array {
  return concatBytes(
    splitBytes(pages, PAGE_BYTES).map((page) => (isPairingRecord(page) ? new Uint8Array(PAGE_BYTES) : page)),
  );
}

export function pairingPage(page: number): SensorError {
  const start = page * PAGE_BYTES;
  return new SensorError('page-occupied', `Notepad page ${page} holds the pairing secret.`, {
    hint: `Keep clear of bytes ${start} to ${start + PAGE_BYTES - 1}.`,
  });
}
