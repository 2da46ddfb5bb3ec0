import { catchError, concat, concatMap, map, of, throwError, type Observable } from 'rxjs';
import { downloadTemplate$, module$, run$, type Module, type Turn } from '../link/index.js';
import { isBlank } from '../protocol/bytes.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { holdsTemplate } from '../protocol/template.js';
import { compare$ } from './search.js';
import { load$ } from './slots.js';

const MAX_READS = 4;

/** The modules whose templates have been shown to fit the transport's `templateLimit`. */
const withinLimit = new WeakSet<Module['id']>();

/** The template in a slot, or `undefined` if it is empty or unreadable. It stays in the buffer too. */
export function readSlot$(
  turn: Turn,
  slot: number,
  buffer: FeatureBuffer = 1,
  reads = 1,
): Observable<Uint8Array | undefined> {
  return load$(turn, slot, buffer).pipe(
    concatMap((used) => (used ? run$(turn, commands.upChar, { buffer }) : of({ data: undefined }))),
    // A blank one is either a restart between the two commands, or what a careless program stored after one.
    map(({ data }) => ({ data, again: data !== undefined && isBlank(data) && reads === 1 })),
    catchError((error: unknown) => {
      if (hasCode(error, 'buffer-lost') && reads < MAX_READS) return of({ data: undefined, again: true });
      throw error;
    }),
    concatMap(({ data, again }) => (again ? readSlot$(turn, slot, buffer, reads + 1) : of(data))),
  );
}

/** Whether a template may have been cut short by a transport that has to guess the size. */
export function mayBeCut({ id, templateLimit }: Module, data: Uint8Array): boolean {
  return data.length === templateLimit && !withinLimit.has(id);
}

/** As {@link readSlot$}, for a template that is going to be saved. A blank one counts as unreadable. */
export function readWhole$(turn: Turn, slot: number): Observable<Uint8Array | undefined> {
  return module$(turn).pipe(
    concatMap((module) =>
      readSlot$(turn, slot).pipe(
        concatMap((data) => {
          if (!data || isBlank(data)) return of(undefined);
          return mayBeCut(module, data) ? proveWhole$(turn, module, data) : of(data);
        }),
      ),
    ),
  );
}

/** A template that was cut short does not go back into the module, or no longer matches the whole one in buffer 1. */
function proveWhole$(turn: Turn, { id }: Module, data: Uint8Array): Observable<Uint8Array> {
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
      withinLimit.add(id);
      return data;
    }),
  );
}

/** Whether a slot holds this template. */
export function slotHolds$(
  turn: Turn,
  slot: number,
  template: Uint8Array,
  buffer?: FeatureBuffer,
): Observable<boolean> {
  return readSlot$(turn, slot, buffer).pipe(map((read) => read !== undefined && holdsTemplate(read, template)));
}
