import { catchError, concat, concatMap, map, of, throwError, type Observable } from 'rxjs';
import { run$ } from '../../link/ask.js';
import type { Turn } from '../../link/turn.js';
import { isBlank } from '../../protocol/bytes.js';
import type { FeatureBuffer } from '../../protocol/command.js';
import { commands } from '../../protocol/commands.js';
import { hasCode, SensorError } from '../../protocol/error.js';
import { downloadTemplate$ } from './download.js';
import { compare$ } from './look-up.js';
import { load$ } from './slots.js';

const MAX_READS = 4;

export function upload$(turn: Turn, buffer: FeatureBuffer): Observable<Uint8Array> {
  return run$(turn, commands.upChar, { buffer }).pipe(map(({ data }) => data));
}

/** The template in a slot, or `undefined` if it is empty or unreadable. It stays in the buffer too. */
export function readSlot$(
  turn: Turn,
  slot: number,
  buffer: FeatureBuffer = 1,
  reads = 1,
): Observable<Uint8Array | undefined> {
  return load$(turn, slot, buffer).pipe(
    concatMap((used) => (used ? upload$(turn, buffer) : of(undefined))),
    // A blank one is either a restart between the two commands, or what a careless program stored after one.
    map((data) => ({ data, again: data !== undefined && isBlank(data) && reads === 1 })),
    catchError((error: unknown) => {
      if (hasCode(error, 'buffer-lost') && reads < MAX_READS) return of({ data: undefined, again: true });
      throw error;
    }),
    concatMap(({ data, again }) => (again ? readSlot$(turn, slot, buffer, reads + 1) : of(data))),
  );
}

/** Whether a template may have been cut short by a transport that has to guess the size. */
export function mayBeCut({ link: { session } }: Turn, data: Uint8Array): boolean {
  return session?.templateLimitProven === false && data.length === session.line.connection.templateLimit;
}

/** As {@link readSlot$}, for a template that is going to be saved. A blank one counts as unreadable. */
export function readWhole$(turn: Turn, slot: number): Observable<Uint8Array | undefined> {
  return readSlot$(turn, slot).pipe(
    concatMap((data) => {
      if (!data || isBlank(data)) return of(undefined);
      return mayBeCut(turn, data) ? proveWhole$(turn, data) : of(data);
    }),
  );
}

/** A template that was cut short does not go back into the module, or no longer matches the whole one in buffer 1. */
function proveWhole$(turn: Turn, data: Uint8Array): Observable<Uint8Array> {
  const cut = (cause?: unknown): SensorError =>
    new SensorError(
      'unsupported',
      `This module's templates seem to be longer than the ${data.length} bytes that are read.`,
      {
        hint: "Set the transport's `templateSize`, such as 768 or 1536.",
        cause,
      },
    );
  return concat(downloadTemplate$(turn, 2, data), compare$(turn)).pipe(
    catchError((error: unknown) => throwError(() => (hasCode(error, 'line-fault') ? cut(error) : error))),
    map(({ type }) => {
      if (type !== 'matched') throw cut();
      if (turn.link.session) turn.link.session.templateLimitProven = true;
      return data;
    }),
  );
}
